"""graphrel sources and graphrel core: where to put servers, and which links to make safe."""

from heapq import nsmallest
from typing import Any, get_args

import click

import graphrel
from graphrel.analyses.placement.reliable_sources import Model, Objective
from graphrel.cli.job import Job, analysis_command
from graphrel.errors import counted, some
from graphrel.network import Network
from graphrel.report.figures import downtime, percent
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_MOST_NAMES_SHOWN = 20
_MOST_LINKS_SHOWN = 15
_WEAKEST_SITES_SHOWN = 5

_weight_option = click.option(
    "--weight", metavar="PROPERTY", help="Count each site by this property, such as its customers."
)


@click.command()
@click.argument("network")
@click.option("-k", type=int, metavar="K", help="How many, the fixed ones included. [default: 2]")
@click.option(
    "--objective",
    type=click.Choice(get_args(Objective)),
    help="Raise the expected number of sites reached, or the least reach. [default: sum]",
)
@click.option(
    "--model",
    type=click.Choice(get_args(Model)),
    help="A site uses its best source, any source, or any of the K best single sources. "
    "[default: superior]",
)
@click.option(
    "--candidate",
    "candidates",
    metavar="SITE",
    multiple=True,
    help="A site where a source may stand; repeat it. [default: all]",
)
@click.option("--fixed", metavar="SITE", multiple=True, help="A source that exists; repeat it.")
@_weight_option
@analysis_command
def sources(job: Job, **options: Any) -> None:
    """Place servers where they reach the most sites.

    A search stops after 60 s, unless --time-limit says otherwise.

    \b
    Example:
      graphrel sources demo -k 2 --model united --weight customers
      graphrel sources demo -k 3 --fixed Berlin --objective min --name servers
    """
    job.run(graphrel.reliable_sources, show_sources, **options)


@click.command()
@click.argument("network")
@click.option("--leaves", type=int, metavar="K", required=True, help="Exactly so many; 2 or more.")
@click.option(
    "--diameter", type=int, metavar="L", required=True, help="The most links from end to end."
)
@_weight_option
@analysis_command
def core(job: Job, **options: Any) -> None:
    """Find the subtree that, made safe, reaches the most sites.

    \b
    Example:
      graphrel core demo --leaves 3 --diameter 4 --weight customers
    """
    job.run(graphrel.tree_core, show_core, **options)


def show_sources(net: Network, result: Result) -> None:
    fixed = {net.site_ids[net.find_site(site)] for site in result.options["fixed"]}
    names = [net.site_title(id_) + " (fixed)" * (id_ in fixed) for id_ in result.sites]
    kind = f"{result.options['model']} source" if len(names) > 1 else "source"
    _show_reach(f"{counted(len(names), kind)}: {some(names, _MOST_NAMES_SHOWN)}", result)
    _show_weakest(net, result)


def show_core(net: Network, result: Result) -> None:
    leaves = some(map(net.site_title, result.details["leaves"]), _MOST_NAMES_SHOWN)
    _show_reach(f"Core of {counted(len(result.sites), 'site')}, with the leaves {leaves}", result)
    rows = []
    for id_ in result.links:
        ends = net.links.ends[net.links.index[id_]]
        rows.append([id_, *(net.site_title(net.site_ids[end]) for end in ends)])
    say()
    show_table(["Core link", "From", "To"], rows, _MOST_LINKS_SHOWN)
    _show_weakest(net, result)


def _show_reach(title: str, result: Result) -> None:
    if result.unavailability is not None:
        show_summary(title, result, "Least reach")
        return
    counts, total = result.options["weight"] or "sites", result.details["total"]
    show_summary(title, result, f"Expected {counts} reached, of {total:,.12g}")


def _show_weakest(net: Network, result: Result) -> None:
    """Sites that no route reaches are left to the warning that names them."""
    reach = result.site_figures["reach"].items()
    weakest = nsmallest(_WEAKEST_SITES_SHOWN, ((p, id_) for id_, p in reach if 0 < p < 1))
    if weakest:
        say()
        rows = [[net.site_title(id_), percent(1 - p), downtime(1 - p)] for p, id_ in weakest]
        show_table(["Least reached", ">Reach", ">Down a year"], rows)


COMMANDS = [sources, core]
