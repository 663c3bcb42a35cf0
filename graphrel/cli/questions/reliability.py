"""graphrel reliability: the chance that sites stay joined."""

from typing import Any

import click

import graphrel
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.connectivity_options import (
    limit_options,
    show_estimate,
    terminal_option,
    terminals_in_words,
)
from graphrel.network import Network
from graphrel.report.terminal import show_summary
from graphrel.result import Result


@click.command()
@click.argument("network")
@terminal_option
@limit_options
@analysis_command
def reliability(job: Job, terminals: tuple[str, ...], limits: dict[str, Any]) -> None:
    """Compute how likely the network is to stay connected.

    After 60 s, unless --time-limit says otherwise, the answer is a pair of certified bounds.

    \b
    Example:
      graphrel reliability demo
      graphrel reliability demo --terminal Berlin --terminal Munich --fail Leipzig
    """
    job.run(graphrel.reliability, show_reliability, terminals=terminals, **limits)


def show_reliability(net: Network, result: Result) -> None:
    show_summary(f"Up and connected: {terminals_in_words(net, result.sites)}", result)
    show_estimate(result)


COMMANDS = [reliability]
