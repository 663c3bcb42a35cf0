"""Whole commands on germany50, as a user feels them, against importing what they must."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.backbones import backbone
from support.measure import against, duration, is_quick, print_table

import graphrel as gr

IMPORTS = ["-c", "import numpy, click, rich.console"]


def elapsed(arguments, **variables):
    started = time.perf_counter()
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiles what it installs
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def in_turns(arguments, repeats, is_first_run):
    """Medians for a command and for the imports. A first run has no compiled code on disk."""
    pairs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            variables = {"NUMBA_CACHE_DIR": empty} if is_first_run else {}
            pairs.append((elapsed(["-m", "graphrel", *arguments], **variables), elapsed(IMPORTS)))
    return map(statistics.median, zip(*pairs, strict=True))


def main():
    quick = is_quick(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        folder = str(Path(scratch, "germany50"))
        gr.export(backbone("sndlib/germany50", 0, own=(0.99, 0.99)), folder)
        cases = [("--help", ["--help"], False, 1)]
        for command in ["reliability"] if quick else ["reliability", "risks", "sources"]:
            cases.append((command, [command, folder], False, 3))
            cases += [(f"{command}, first run", [command, folder], True, 4)] * (not quick)
        rows = []
        for title, arguments, is_first_run, target in cases:
            ours, imports = in_turns(arguments, 1 if quick else 9, is_first_run)
            ratio = against(ours / imports, at_most=target)
            rows.append([title, duration(ours), duration(imports), *ratio])
    headers = ["Command", "Elapsed", "Importing numpy, click and rich", "Ratio", "Target", ""]
    print_table("Whole commands on germany50", headers, rows)


if __name__ == "__main__":
    main()
