"""graphrel reach: every site's availability to the hubs."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import click

import graphrel
from graphrel.cli.executors import executor_options
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.connectivity_options import limit_options
from graphrel.cli.questions.shared_options import probability, weight_option

if TYPE_CHECKING:
    from concurrent.futures import Executor


@click.command()
@click.argument("network")
@click.option(
    "--hub",
    "hubs",
    metavar="SITE",
    multiple=True,
    required=True,
    help="A site that the others must reach. With several, any one will do.",
)
@weight_option
@click.option(
    "--target",
    "target_availability",
    type=probability,
    metavar="AVAILABILITY",
    help="List the sites under this, such as 99.999%.",
)
@limit_options
@executor_options
@analysis_command
def reach(
    job: Job,
    limits: dict[str, Any],
    executor: AbstractContextManager[Executor | None],
    **options: Any,
) -> None:
    """Give every site's availability to the hubs, over any route.

    After 60 s, unless --time-limit says otherwise, each figure is a certified bound.

    \b
    Example:
      graphrel reach demo --hub Frankfurt --hub Berlin
      graphrel reach demo --hub Frankfurt --target 99.999% --name below_five_nines
    """
    with executor as workers:
        job.run(graphrel.reach, executor=workers, **options, **limits)
