"""graphrel reliability: the chance that sites stay joined."""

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
def reliability(
    job: Job,
    terminals: tuple[str, ...],
    limits: dict[str, Any],
    executor: AbstractContextManager[Executor | None],
) -> None:
    """Compute how likely the network is to stay connected.

    After 60 s, unless --time-limit says otherwise, the answer is a pair of certified bounds.

    \b
    Example:
      graphrel reliability demo
      graphrel reliability demo --terminal Berlin --terminal Munich --fail Leipzig
    """
    with executor as workers:
        job.run(graphrel.reliability, terminals=terminals, executor=workers, **limits)
