"""The chance that sites stay joined."""

from graphrel.errors import some
from graphrel.network import Network
from graphrel.report.summaries.shared.connectivity import method_of
from graphrel.report.summary import Lights, Summary
from graphrel.report.words import site_name, who_is_joined
from graphrel.result import Result


def summarise(net: Network, result: Result) -> Summary:
    who, is_few = who_is_joined(net, result.sites), len(result.sites) <= len(net.sites) / 2
    names = (site_name(net, site) for site in result.sites)
    return Summary(
        f"Keeping {who} connected",
        f"The chance that {who} are up and joined, by any routes.",
        method=method_of(result),
        facts={"Sites": some(names, 12)} if is_few else {},
        lights=Lights(marked=result.sites) if is_few else Lights(sites=result.sites),
        legend={"marked" if is_few else "sites": "To be joined"},
    )
