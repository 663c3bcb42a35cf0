"""What the analyses of routes share: their options, their figures and their refusals."""

import math

from graphrel.algorithms.routing.dijkstra import hops_from
from graphrel.algorithms.routing.graph import Events, RiskGraph
from graphrel.algorithms.routing.router import DEFAULT_BUDGET, Method
from graphrel.algorithms.routing.search import Found
from graphrel.errors import InputError, NoSolutionError, counted
from graphrel.network import Network

DEFAULT_SECONDS = 60.0


def checked_budget(method: Method, budget: int | None) -> int:
    if budget is not None and method != "ha3":
        raise InputError(f"Only the method 'ha3' has a budget. Leave it out for {method!r}.")
    return budget or DEFAULT_BUDGET


def value_and_upper(graph: RiskGraph, found: Found) -> tuple[float, float]:
    """The route's reliability, and one that no route between its ends exceeds."""
    value = graph.reliability(graph.events(found.route))
    if found.proven:
        return value, value
    ends = graph.reliability({found.route.sites[0], found.route.sites[-1]})
    return value, max(value, ends * math.exp(-found.least))


def group_ids(net: Network, graph: RiskGraph, events: Events) -> list[str]:
    first = graph.first_group
    return sorted(net.groups.ids[event - first] for event in events if event >= first)


def between(net: Network, source: int, target: int) -> str:
    return " and ".join(net.site_title(net.site_ids[site]) for site in (source, target))


def no_route(net: Network, graph: RiskGraph, source: int, target: int) -> NoSolutionError:
    """The error for two sites that no route joins, with the reason."""
    down = [site for site in (source, target) if not graph.probability[site]]
    hops = hops_from(graph, source)
    if down:
        reason = f"{net.site_title(net.site_ids[down[0]])} is down"
    elif target in hops:
        reason = f"the shortest has {counted(hops[target], 'hop')}, more than the limit"
    elif all(graph.probability):
        reason = "they are in separate parts of the network"
    else:
        reason = "no links that can work join them"
    return NoSolutionError(f"There is no route between {between(net, source, target)}: {reason}.")
