"""graphrel mst: the chance that a cheapest spanning tree survives."""

from collections import Counter
from typing import Any, get_args

import click

import graphrel
from graphrel.analyses.connectivity.mst_reliability import Method, trees_in_words
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.connectivity_options import limit_options, show_estimate
from graphrel.network import Network
from graphrel.report.figures import downtime, percent
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_LINKS_SHOWN = 10
_COST_UNITS = {"cost": "by the column cost", "length_km": "km", "hops": "at 1 a link"}


@click.command()
@click.argument("network")
@click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    help="ferm and ierm list every minimum tree. [default: auto]",
)
@limit_options
@analysis_command
def mst(job: Job, method: str | None, limits: dict[str, Any]) -> None:
    """Compute how likely a cheapest spanning tree is to survive.

    A link's cost is its cost, else its length_km, else 1. After 60 s, unless --time-limit says
    otherwise, the answer is a pair of certified bounds.

    \b
    Example:
      graphrel mst demo
    """
    job.run(graphrel.mst_reliability, show_mst, method=method, **limits)


def show_mst(net: Network, result: Result) -> None:
    show_summary("A spanning tree of the least cost survives", result)
    show_estimate(result)
    if not result.links:
        return
    details, role = result.details, result.link_figures["role"]
    trees, links = trees_in_words(details["trees"], details["trees_log10"]), Counter(role.values())
    say(f"Least cost: {details['cost']:,.10g} {_COST_UNITS[details['cost_source']]}, in {trees}")
    say(f"Links: {links[2]:,} in every one, {links[1]:,} in some, {links[0]:,} in none")
    say("\nThe likeliest tree. First its weakest links that nothing can replace:")
    fails = dict(zip(net.link_ids, (1 - net.links.probability).tolist(), strict=True))
    rows = [
        [
            id_,
            net.link_title(id_),
            percent(fails[id_]),
            downtime(fails[id_]),
            ", ".join(net.links.srlgs[net.links.index[id_]]),
            "every tree" if role[id_] == 2 else "some trees",
        ]
        for id_ in sorted(result.links, key=lambda id_: (-role[id_], -fails[id_]))
    ]
    headers = ["Link", "Between", ">On its own", ">Down a year", "Groups", "In"]
    show_table(headers, rows, _LINKS_SHOWN)


COMMANDS = [mst]
