"""graphrel risks: what to fix first."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import click

import graphrel
from graphrel.cli.executors import executor_options
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.connectivity_options import limit_options, terminal_option

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.argument("network")
@terminal_option
@limit_options
@executor_options
@analysis_command
def risks(
    job: Job,
    terminals: tuple[str, ...],
    limits: dict[str, Any],
    executor: AbstractContextManager[Executor | None],
) -> None:
    """Rank links, sites and groups by the downtime that they cause.

    After 60 s, unless --time-limit says otherwise, the ranking is approximate, and says so.

    \b
    Example:
      graphrel risks demo
      graphrel risks demo --terminal Berlin --terminal Munich
    """
    with executor as workers:
        job.run(graphrel.risks, terminals=terminals, executor=workers, **limits)
