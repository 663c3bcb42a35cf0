"""graphrel risks: what to fix first."""

from typing import Any

import click

import graphrel
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.connectivity_options import (
    limit_options,
    terminal_option,
    terminals_in_words,
)
from graphrel.errors import counted, some
from graphrel.network import Network
from graphrel.report.figures import downtime
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_FIXES_SHOWN = 10
_PAIRS_SHOWN = 5


@click.command()
@click.argument("network")
@terminal_option
@limit_options
@analysis_command
def risks(job: Job, terminals: tuple[str, ...], limits: dict[str, Any]) -> None:
    """Rank links, sites and groups by the downtime that they cause.

    After 60 s, unless --time-limit says otherwise, the ranking is approximate, and says so.

    \b
    Example:
      graphrel risks demo
      graphrel risks demo --terminal Berlin --terminal Munich
    """
    job.run(graphrel.risks, show_risks, terminals=terminals, **limits)


def show_risks(net: Network, result: Result) -> None:
    details = result.details
    show_summary(
        f"Risks to staying connected: {terminals_in_words(net, details['terminals'])}", result
    )
    _show_fixes(net, result)
    singles = {
        "link": result.links,
        "site": [net.site_title(site) for site in result.sites],
        "group": details["single_srlgs"],
    }
    if any(singles.values()):
        say("\nSingle points of failure:")
        for kind, names in singles.items():
            if names:
                say(f"  {counted(len(names), kind)}: {some(names, 8)}")
    elif result.upper > 0:
        say("\nNo single point of failure was found, other than the terminals themselves.")
    if pairs := details["cut_pairs"][:_PAIRS_SHOWN]:
        say("\nThe likeliest pairs that cut the network:")
        rows = [
            [
                *(_name(net, *each.split(":", 1)) for each in pair["events"]),
                downtime(pair["both_down"]),
            ]
            for pair in pairs
        ]
        show_table(["This", "Together with", ">Both down a year"], rows)


def _show_fixes(net: Network, result: Result) -> None:
    figures = {
        "link": result.link_figures,
        "site": result.site_figures,
        "srlg": result.details["srlgs"],
    }
    fixes = [
        (gain, kind, id_)
        for kind, each in figures.items()
        for id_, gain in each["gain"].items()
        if gain > 0
    ]
    if not fixes:
        return
    fixes.sort(key=lambda fix: -fix[0])
    approximate = "gain_error" in result.link_figures
    rows = [
        [
            _name(net, kind, id_),
            _what(net, kind, id_),
            downtime(gain / figures[kind]["birnbaum"][id_]),
            downtime(gain),
            downtime(figures[kind]["gain_error"][id_])
            if approximate
            else f"{gain / (result.unavailability or gain):.1%}",
        ]
        for gain, kind, id_ in fixes[:_FIXES_SHOWN]
    ]
    say("\nFix these first. Each saving is for that fix alone, if it then never failed:")
    last = ">Give or take" if approximate else ">Of all downtime"
    show_table(["Fix", "", ">Down a year", ">Saves a year", last], rows)
    if len(fixes) > _FIXES_SHOWN:
        say(f"… and {len(fixes) - _FIXES_SHOWN:,} more; --json lists all.", "dim")


def _name(net: Network, kind: str, id_: str) -> str:
    if kind == "site":
        return f"site {net.site_title(id_)}"
    return f"{'group' if kind == 'srlg' else kind} {id_}"


def _what(net: Network, kind: str, id_: str) -> str:
    if kind == "srlg":
        return counted(sum(id_ in groups for groups in net.links.srlgs), "link")
    return net.link_title(id_) if kind == "link" else ""


COMMANDS = [risks]
