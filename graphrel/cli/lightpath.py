"""graphrel lightpath."""

from typing import Any, get_args

import click

from graphrel.analyses.lightpath import Method
from graphrel.analyses.lightpath import lightpath as best_route
from graphrel.cli._analysis import Job, analysis_command
from graphrel.errors import counted
from graphrel.network import Network
from graphrel.report.figures import downtime, percent
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_MOST_HOPS_SHOWN = 30


@click.command()
@click.argument("network")
@click.argument("source", metavar="FROM")
@click.argument("target", metavar="TO")
@click.option("--method", type=click.Choice(get_args(Method)), help="[default: exact]")
@click.option("--max-hops", type=int, metavar="N", help="Only routes of at most N links.")
@click.option("--budget", type=int, metavar="W", help="Sets of groups for ha3. [default: 10000]")
@analysis_command
def lightpath(job: Job, **options: Any) -> None:
    """Find the most reliable route between two sites.

    \b
    Example:
      graphrel lightpath demo Berlin Munich --name berlin_munich
    """
    job.run(best_route, show_route, **options)


def show_route(net: Network, result: Result) -> None:
    source, target = (net.site_title(result.sites[end]) for end in (0, -1))
    show_summary(f"Route from {source} to {target}, {counted(len(result.links), 'hop')}", result)
    say()
    rows = []
    for hop, id_ in enumerate(result.links, 1):
        link = net.links.index[id_]
        ends = map(net.site_title, result.sites[hop - 1 : hop + 1])
        down = 1 - net.links.probability[link]
        rows.append(
            [hop, *ends, id_, percent(down), downtime(down), ", ".join(net.links.srlgs[link])]
        )
    headers = [">Hop", "From", "To", "Link", ">On its own", ">Down a year", "Groups"]
    show_table(headers, rows, _MOST_HOPS_SHOWN)


COMMANDS = [lightpath]
