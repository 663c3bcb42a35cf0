"""Retrying over the most reliable route."""

from graphrel.network import Network
from graphrel.report.summaries.shared.routes import from_to
from graphrel.report.summaries.shared.windows import with_retries
from graphrel.report.summary import Lights, Summary
from graphrel.report.words import way
from graphrel.result import Result


def summarise(net: Network, result: Result) -> Summary:
    sites = result.sites
    summary = Summary(
        f"Retrying the route {from_to(net, sites)}",
        facts={
            "Attempts": f"{result.options['interval_hours']:g} h apart",
            "Route": way(net, sites),
        },
        lights=Lights(result.links, marked=[sites[0], sites[-1]]),
        legend={"links": "Route", "marked": "Ends"},
    )
    return with_retries(result, summary, "the most reliable route works")
