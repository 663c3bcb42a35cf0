"""Print the lock file of a Neo4j server: each jar's Maven coordinates and SHA-256.

Usage: lock_jars.py GROUP:ARTIFACT:VERSION...   (needs Maven)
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
DEPENDENCY = (
    "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version></dependency>"
)
LISTED = re.compile(r"\s*([^:\s]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)")

with tempfile.TemporaryDirectory() as folder:
    dependencies = "".join(DEPENDENCY.format(*each.split(":")) for each in sys.argv[1:])
    Path(folder, "pom.xml").write_text(POM.format(dependencies))
    options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename", "-DoutputFile=jars"]
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:list"
    subprocess.run(["mvn", "-q", "-B", goal, *options], cwd=folder, check=True, stdout=sys.stderr)
    for line in Path(folder, "jars").read_text().splitlines():
        if listed := LISTED.match(line):
            group, artifact, classifier, version, path = listed.groups(default="")
            digest = hashlib.sha256(Path(path).read_bytes()).hexdigest()
            print(f"{group}:{artifact}:{version}:{classifier} {digest}")
