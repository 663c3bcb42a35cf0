"""graphrel lightpath: one route, a protected pair, or the routes of all pairs."""

from concurrent.futures import Executor
from contextlib import AbstractContextManager
from heapq import nsmallest
from typing import Any, get_args

import click

import graphrel
from graphrel.analyses.routes.lightpath import Method
from graphrel.analyses.routes.protected_pair import Disjoint
from graphrel.cli.executors import executor_options
from graphrel.cli.job import Job, analysis_command
from graphrel.errors import InputError, counted, some
from graphrel.network import Network
from graphrel.report.figures import availability, downtime, percent
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_MOST_HOPS_SHOWN = 30
_WEAKEST_PAIRS_SHOWN = 10

# The parameters that only some of the three questions take.
_ONLY_FOR = {
    "a single route": {"method", "budget"},
    "--protect": {"protect", "disjoint"},
    "--all-pairs": {"all_pairs", "method", "budget", "jobs", "scheduler"},
}


@click.command()
@click.argument("network")
@click.argument("source", metavar="[FROM", required=False)
@click.argument("target", metavar="TO]", required=False)
@click.option("--method", type=click.Choice(get_args(Method)), help="[default: exact]")
@click.option("--max-hops", type=int, metavar="N", help="Only routes of at most N links.")
@click.option("--budget", type=int, metavar="W", help="Sets of groups for ha3. [default: 10000]")
@click.option("--protect", is_flag=True, help="Find a working route and a backup together.")
@click.option(
    "--disjoint",
    type=click.Choice(get_args(Disjoint)),
    help="What the two routes may not share. [default: links]",
)
@click.option("--all-pairs", is_flag=True, help="Find the route between every two sites.")
@executor_options
@analysis_command
def lightpath(
    job: Job,
    protect: bool,
    all_pairs: bool,
    executor: AbstractContextManager[Executor | None],
    **options: Any,
) -> None:
    """Find the most reliable route, or a route with its backup.

    A search stops after 60 s, unless --time-limit says otherwise. --all-pairs has no such default.

    \b
    Example:
      graphrel lightpath demo Berlin Munich --name berlin_munich
      graphrel lightpath demo Berlin Munich --protect --disjoint srlgs
      graphrel lightpath demo --all-pairs --jobs 4
    """
    _check_usage("--all-pairs" if all_pairs else "--protect" if protect else "a single route")
    if all_pairs:
        with executor as workers:
            job.run(graphrel.all_pairs, show_all_pairs, executor=workers, **options)
    elif protect:
        job.run(graphrel.protected_pair, show_pair, **options)
    else:
        job.run(graphrel.lightpath, show_route, **options)


def _check_usage(question: str) -> None:
    values = click.get_current_context().params
    for name in sorted(set().union(*_ONLY_FOR.values()) - _ONLY_FOR[question]):
        if values[name] is not None and values[name] is not False:
            fits = " or ".join(each for each, names in _ONLY_FOR.items() if name in names)
            raise InputError(
                "Pass --protect or --all-pairs, not both."
                if name == "protect"
                else f"--{name} is for {fits}, not for {question}."
            )
    if question == "--all-pairs" and values["source"] is not None:
        raise InputError("--all-pairs takes no sites. Leave out FROM and TO.")
    if question != "--all-pairs" and values["target"] is None:
        raise InputError("Name the two sites, FROM and TO, or pass --all-pairs.")


def show_route(net: Network, result: Result) -> None:
    show_summary(f"Route {_ends(net, result.sites)}, {counted(len(result.links), 'hop')}", result)
    if result.links:
        say()
        _show_hops(net, result.sites, result.links, _MOST_HOPS_SHOWN)
    _show_risks(net, "It also needs", result.details["groups"], result.sites)


def show_pair(net: Network, result: Result) -> None:
    details, sites = result.details, list(result.site_figures["working_hop"])
    show_summary(f"Protected pair {_ends(net, sites)}", result)
    for role in ("working", "backup"):
        say(f"\n{role.title()} route: {availability(1 - details[f'{role}_probability'])}")
        role_sites = list(result.site_figures[f"{role}_hop"])
        _show_hops(net, role_sites, details[role], _MOST_HOPS_SHOWN // 2)
    shared_sites = map(net.site_title, details["shared_sites"])
    say(f"\nShared groups: {some(details['shared_groups'], 10) or 'none'}")
    say(f"Shared sites, beside the ends: {some(shared_sites, 10) or 'none'}")
    both_need = [sites[0], *details["shared_sites"], sites[-1]]
    _show_risks(net, "Both routes need", details["shared_groups"], both_need)


def show_all_pairs(net: Network, result: Result) -> None:
    routes = result.details["routes"]
    show_summary(f"Routes for {counted(len(routes), 'pair')} of sites", result, "Mean availability")
    say("\nThe weakest:")
    rows = [
        [
            net.site_title(route["source"]),
            net.site_title(route["target"]),
            len(route["links"]),
            *_figures(route["probability"]),
        ]
        for route in nsmallest(_WEAKEST_PAIRS_SHOWN, routes, key=lambda each: each["probability"])
    ]
    show_table(["From", "To", ">Hops", ">Availability", ">Down a year"], rows)


def _ends(net: Network, sites: list[str]) -> str:
    return f"from {net.site_title(sites[0])} to {net.site_title(sites[-1])}"


def _figures(probability: float) -> list[str]:
    return [percent(1 - probability), downtime(1 - probability)]


def _show_hops(net: Network, sites: list[str], links: list[str], most: int) -> None:
    rows = []
    for hop, id_ in enumerate(links, 1):
        link = net.links.index[id_]
        ends = map(net.site_title, sites[hop - 1 : hop + 1])
        groups = ", ".join(net.links.srlgs[link])
        rows.append([hop, *ends, id_, *_figures(net.links.probability[link]), groups])
    show_table([">Hop", "From", "To", "Link", ">On its own", ">Down a year", "Groups"], rows, most)


def _show_risks(net: Network, header: str, groups: list[str], sites: list[str]) -> None:
    """The groups and sites that can fail, the weakest first."""
    risks = [(net.groups.probability[net.groups.index[id_]], f"group {id_}") for id_ in groups]
    for id_ in sites:
        risks.append((net.sites.availability[net.sites.index[id_]], f"site {net.site_title(id_)}"))
    if rows := [[name, *_figures(p)] for p, name in sorted(risks) if p < 1]:
        say()
        show_table([header, ">Availability", ">Down a year"], rows, _WEAKEST_PAIRS_SHOWN)


COMMANDS = [lightpath]
