"""Retrying a self-stabilising spanning tree."""

from graphrel.network import Network
from graphrel.report.summaries.shared.windows import when, with_retries
from graphrel.report.summary import Lights, Summary
from graphrel.report.words import site_names
from graphrel.result import Result


def summarise(net: Network, result: Result) -> Summary:
    sites, root = list(result.site_figures.get("distance", {})), site_names(net, result.sites)
    summary = Summary(
        f"Self-stabilising BFS of {len(sites):,} sites from {root}, {when(result)}",
        facts={"Fault probability": f"{result.options['fault_probability']:g} a step"},
        lights=Lights(sites=sites, marked=result.sites),
        legend={"marked": "Root", "sites": "Sites that take part"},
    )
    return with_retries(result, summary, "every site knows its true distance from the root")
