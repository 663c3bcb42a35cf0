"""Results on stdout, remarks on stderr. Users' text is never read as markup."""

import json
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from graphrel.progress import listening
from graphrel.report.figures import certainty, headline
from graphrel.result import Result

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 0.5  # work that is shorter than this needs no progress bar
_SECONDS_BETWEEN_LOG_LINES = 5.0

_bars: list[Progress] = []  # the one on the screen, if any


def say(text: str = "", style: str = "") -> None:
    """Print a line that is never wrapped, so that it can be copied."""
    _console(sys.stdout).print(_text(text, style), soft_wrap=True)


def say_json(value: object) -> None:
    _clear_bar()
    print(json.dumps(value), flush=True)


def remark(text: str, style: str = "dim") -> None:
    _console(sys.stderr).print(_text(text, style), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        remark(f"Warning: {warning}", "yellow")


def show_summary(title: str, result: Result, label: str = "Availability") -> None:
    """The lines that open every answer: the question, the figure, and how sure it is."""
    say(title, "bold")
    say(f"{label}: {headline(result)}")
    say(f"Method: {result.method}, in {result.seconds:.2g} s; the answer is {certainty(result)}")


def show_table(
    headers: Sequence[str], rows: Sequence[Sequence[object]], most: int | None = None
) -> None:
    """Print the first `most` rows. A column whose header begins with `>` is aligned right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        title = _text(header.removeprefix(">"))
        table.add_column(title, justify="right" if header[:1] == ">" else "left", overflow="fold")
    for row in rows[:most]:
        table.add_row(*(_text("" if cell is None else str(cell)) for cell in row))
    _console(sys.stdout).print(table)
    if most is not None and len(rows) > most:
        say(f"… and {len(rows) - most:,} more; --json lists all.", "dim")


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what long work reports: a bar in a terminal, else a line every few seconds."""
    due: dict[str, float] = {}  # when each task is next worth showing

    def listen(task: str, share: float) -> None:
        now = time.monotonic()
        if share >= 1:
            due.pop(task, None)
            _clear_bar()
        elif now < due.setdefault(task, now + _QUIET_SECONDS):
            return
        elif sys.stderr.isatty():
            _draw_bar(task, share)
        else:
            remark(f"{task}: {share:.0%}")
            due[task] = now + _SECONDS_BETWEEN_LOG_LINES

    try:
        with listening(listen):
            yield
    finally:
        _clear_bar()


def _draw_bar(task: str, share: float) -> None:
    if not _bars:
        bar = Progress(console=_console(sys.stderr), transient=True, redirect_stdout=False)
        bar.add_task(task)
        bar.start()
        _bars.append(bar)
    _bars[0].update(_bars[0].task_ids[0], description=task, completed=100 * share)


def _clear_bar() -> None:
    while _bars:
        _bars.pop().stop()


def _console(stream: TextIO) -> Console:
    _clear_bar()  # or it would be redrawn over what is printed next
    # In a pipe or a log, a table is as wide as it needs to be.
    width = None if stream.isatty() else max(shutil.get_terminal_size().columns, 200)
    return Console(file=stream, width=width, highlight=False, markup=False, emoji=False)


def _text(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("\N{REPLACEMENT CHARACTER}", text), style=style)
