"""Results on stdout, remarks on stderr. Users' text is never read as markup."""

import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from graphrel.progress import listening
from graphrel.report.figures import certainty, headline
from graphrel.result import Result

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 0.5  # work that is shorter than this needs no progress bar
_SECONDS_BETWEEN_LOG_LINES = 5.0


def say(text: str = "", style: str = "") -> None:
    """Print a line that is never wrapped, so that it can be copied."""
    _console(sys.stdout).print(_text(text, style), soft_wrap=True)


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
    from rich.progress import Progress

    console = _console(sys.stderr)
    bar = Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    task_id = bar.add_task("")
    next_time = time.monotonic() + _QUIET_SECONDS

    def listen(task: str, share: float) -> None:
        nonlocal next_time
        if time.monotonic() < next_time:
            return
        if console.is_terminal:
            bar.start()
            bar.update(task_id, description=task, completed=100 * share, visible=share < 1)
        elif share < 1:
            remark(f"{task}: {share:.0%}")
            next_time = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES

    try:
        with listening(listen):
            yield
    finally:
        if console.is_terminal:
            bar.stop()


def _console(stream: TextIO) -> Console:
    # In a pipe or a log, a table is as wide as it needs to be.
    width = None if stream.isatty() else max(shutil.get_terminal_size().columns, 200)
    return Console(file=stream, width=width, highlight=False, markup=False, emoji=False)


def _text(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("\N{REPLACEMENT CHARACTER}", text), style=style)
