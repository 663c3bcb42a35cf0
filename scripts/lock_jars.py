"""Write the lock file of a Neo4j server: each jar's Maven coordinates and SHA-256.

Usage: lock_jars.py FILE GROUP:ARTIFACT:VERSION...   (needs Maven)
"""

import hashlib
import re
import subprocess
import sys
import tempfile
from pathlib import Path

POM = """<project><modelVersion>4.0.0</modelVersion>
<groupId>graphrel</groupId><artifactId>server</artifactId><version>0</version>
<dependencies>{}</dependencies></project>"""
DEPENDENCY = """<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>
{exclusions}</dependency>"""
# Only the bulk importer uses it, and the version that Neo4j 2026.10 names is not published.
PARQUET = """<exclusions><exclusion><groupId>blue.strategic.parquet</groupId>
<artifactId>parquet-floor</artifactId></exclusion></exclusions>"""
LISTED = re.compile(r"\s*([^:\s]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)")


def dependency(coordinates):
    exclusions = PARQUET if coordinates.startswith("org.neo4j:neo4j:2026.") else ""
    return DEPENDENCY.format(*coordinates.split(":"), exclusions=exclusions)


with tempfile.TemporaryDirectory() as folder:
    Path(folder, "pom.xml").write_text(POM.format("".join(map(dependency, sys.argv[2:]))))
    options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename", "-DoutputFile=jars"]
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:list"
    subprocess.run(["mvn", "-q", "-B", goal, *options], cwd=folder, check=True)
    lines = []
    for line in Path(folder, "jars").read_text().splitlines():
        if listed := LISTED.match(line):
            group, artifact, classifier, version, path = listed.groups(default="")
            digest = hashlib.sha256(Path(path).read_bytes()).hexdigest()
            lines.append(f"{group}:{artifact}:{version}:{classifier} {digest}\n")
Path(sys.argv[1]).write_text("".join(lines))
