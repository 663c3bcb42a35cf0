"""The server's jars, fetched once into the user's cache and checked against a lock file."""

import hashlib
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import platformdirs
from filelock import FileLock

from graphrel.errors import ServerError, counted
from graphrel.progress import progress_of

_THREADS = 8
_ATTEMPTS = 3


def fetch_jars(lock_file: Path, announce: Callable[[str], None]) -> list[Path]:
    """The class path. A jar that is missing or damaged is fetched again."""
    from jgo.maven import MavenContext

    cache = Path(os.environ.get("GRAPHREL_CACHE") or platformdirs.user_cache_dir("graphrel"))
    cache.mkdir(parents=True, exist_ok=True)
    mirror = os.environ.get("GRAPHREL_MAVEN_REPOSITORY", "").rstrip("/")
    maven = MavenContext(
        repo_cache=cache.resolve() / "maven",
        local_repos=[],
        remote_repos={"mirror": mirror} if mirror else None,
        timeout=30,
    )
    jars = []
    for line in lock_file.read_text().splitlines():
        coordinates, digest = line.split()
        group, artifact, version, classifier = coordinates.split(":")
        component = maven.project(group, artifact).at_version(version)
        jars.append((component.artifact(classifier=classifier), digest))
    with FileLock(cache / "maven.lock"):
        if missing := [jar for jar in jars if not _is_whole(*jar)]:
            announce(f"Downloading Neo4j ({counted(len(missing), 'jar')}) into {cache}, once.")
            _download_all(missing)
    return [artifact.cached_path for artifact, _ in jars]


def _download_all(jars: list[tuple[Any, str]]) -> None:
    progress, pool = progress_of("Downloading Neo4j"), ThreadPoolExecutor(_THREADS)
    try:
        for done, _ in enumerate(pool.map(lambda jar: _download(*jar), jars), start=1):
            progress(done / len(jars))
    finally:
        pool.shutdown(cancel_futures=True)


def _download(artifact: Any, digest: str) -> None:
    for _ in range(_ATTEMPTS):
        # jgo writes straight to the final name, and trusts whatever it finds there.
        artifact.cached_path.unlink(missing_ok=True)
        # Its messages hold the repository's URL, which may hold a password.
        try:
            artifact.resolve()
            problem = "its checksum is wrong"
        except OSError:
            problem = "the connection failed"
        except (RuntimeError, ValueError):
            problem = "the repository did not deliver it"
        if _is_whole(artifact, digest):
            return
    raise ServerError(
        f"Could not download Neo4j's {artifact.filename}: {problem}. The first start needs the "
        "network. Try again, name a mirror in GRAPHREL_MAVEN_REPOSITORY, or set NEO4J_URI to use "
        "another server."
    )


def _is_whole(artifact: Any, digest: str) -> bool:
    path: Path = artifact.cached_path
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == digest
