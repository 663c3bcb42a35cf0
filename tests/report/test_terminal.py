"""Whole commands, with stdout as users really have it."""

import inspect
import os
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import graphrel as gr
from graphrel.examples import GERMANY


def run(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "graphrel", *map(str, arguments)]
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False
    )


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def test_a_result_is_stored_though_nobody_reads_the_output(store, closed_pipe):
    store.sync("demo", gr.read(GERMANY))
    done = run("lightpath", "demo", "Kiel", "Ulm", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (0, b"")
    assert list(store.results("demo")) == ["lightpath"]


def test_json_into_a_closed_pipe_is_quiet(closed_pipe):
    done = run("lightpath", GERMANY, "Kiel", "Ulm", "--json", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device plays a full disk")
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_full_disk_is_an_error_of_one_line(options):
    with Path("/dev/full").open("wb") as full:
        done = run("lightpath", GERMANY, "Kiel", "Ulm", *options, stdout=full)
    assert done.returncode == 2
    assert done.stderr == b"Error: Cannot write the output: No space left on device.\n"


@pytest.mark.parametrize(
    ("encoding", "route"),
    [("cp1252", r"\u0141ód\u017a – Köln"), ("ascii", r"\u0141\xf3d\u017a - K\xf6ln")],
)
def test_letters_that_the_encoding_lacks_are_escaped(tmp_path, encoding, route):
    (tmp_path / "links.csv").write_text("source,target,probability\nŁódź,Köln,0.99\n", "utf-8")
    done = run("lightpath", tmp_path, "Łódź", "Köln", PYTHONIOENCODING=encoding)
    assert done.returncode == 0, done.stderr
    assert f"Route: {route}" in done.stdout.decode(encoding)


def test_a_result_that_cannot_be_written_is_still_shown(store, cli):
    store.sync("demo", gr.read(GERMANY))
    store.query("CREATE (:Lightpath)", write=True)  # the default name's label is the user's
    refused = cli("lightpath", "demo", "Kiel", "Ulm", exit_code=2)
    assert "Route from Kiel to Ulm" in refused.stdout
    assert "Error" in refused.stderr


def test_the_commands_are_imported_without_numpy():
    script = """
import importlib, pkgutil, sys, graphrel.cli.questions as questions
for module in pkgutil.iter_modules(questions.__path__, questions.__name__ + "."):
    importlib.import_module(module.name)
import graphrel.cli.demo, graphrel.cli.data.report
print(sorted({"numpy", "rich.table", "rich.progress", "jinja2"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("command", "function", "option"),
    [
        ("lightpath", "lightpath", "method"),
        ("lightpath", "protected_pair", "disjoint"),
        ("mst", "mst_reliability", "method"),
        ("sources", "reliable_sources", "objective"),
        ("sources", "reliable_sources", "model"),
        ("window bfs", "stabilizing_window", "method"),
    ],
)
def test_a_command_offers_the_choices_of_its_function(cli, command, function, option):
    signature = inspect.signature(getattr(gr, function), eval_str=True)
    choices = get_args(signature.parameters[option].annotation)
    assert f"--{option} [{'|'.join(choices)}]" in cli(*command.split(), "--help").stdout
