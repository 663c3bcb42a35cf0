"""Runs the commands, Python and Cypher of each page of the manual, in order.

A page starts in a scratch folder that holds the example as inventory/, stored as `demo`. A block
with `title="FILE"` is saved under that name; one with `tested-in="FILE"` is left to that file.
"""

import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import graphrel as gr
from graphrel.examples import GERMANY

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_works_as_written(page, store, cli, tmp_path, monkeypatch):
    shutil.copytree(GERMANY, tmp_path / "inventory")
    monkeypatch.chdir(tmp_path)
    store.sync("demo", gr.read("inventory"))
    namespace = {}
    for language, info, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        attributes = dict(re.findall(r'([\w-]+)="([^"]*)"', info))
        if "title" in attributes:
            Path(attributes["title"]).parent.mkdir(parents=True, exist_ok=True)
            Path(attributes["title"]).write_text(text, encoding="utf-8")
        elif "tested-in" in attributes:
            assert (ROOT / attributes["tested-in"]).is_file()
        elif language == "python":
            exec(text, namespace)
        elif language == "cypher":
            with gr.connect() as current:  # the page may have written a graphrel.toml
                assert current.query(text, write=True) or "RETURN" not in text, text
        elif language == "bash":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(shlex.split(line, comments=True), cli)
        else:
            assert language in ("text", "json"), f"nothing runs a block of {language}"


def run_command(words, cli):
    if words[:1] == ["python"]:
        run_benchmark(*words[1:])
    elif words:
        assert words[0] == "graphrel", f"nothing runs {words}"
        assert "No rows." not in cli(*words[1:]).stdout, words


@cache  # several pages name the same one
def run_benchmark(script):
    assert script.startswith("benchmarks/")
    done = subprocess.run(
        [sys.executable, script, "--quick"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
