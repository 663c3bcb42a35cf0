import json
import os
import subprocess
import sys
from pathlib import Path

from graphrel.store.query import cookbook

ROOT = Path(__file__).parents[1]


def shipped(folder):
    files = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in files if path.is_file()}


def test_an_installed_wheel_has_every_file_and_finds_its_cypher(tmp_path):
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", tmp_path, ROOT]
    subprocess.run(pip, check=True)
    cypher = {"cypher" / path for path in shipped(ROOT / "cypher")}
    assert shipped(tmp_path / "graphrel") == shipped(ROOT / "graphrel") | cypher
    (tmp_path / "graphrel/cypher/queries/only_here.cypher").write_text("// New.\nRETURN 1")
    listed = subprocess.check_output(
        [sys.executable, "-m", "graphrel", "query", "--json"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
    )
    assert {row["query"] for row in json.loads(listed)} == {*cookbook(), "only_here"}
