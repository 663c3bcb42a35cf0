"""What the analyses of routes share: their options, their figures and their refusals."""

from graphrel.algorithms.routing.dijkstra import hops_from
from graphrel.algorithms.routing.graph import Events, RiskGraph, Route
from graphrel.algorithms.routing.router import DEFAULT_BUDGET, Method
from graphrel.errors import InputError, NoSolutionError, counted
from graphrel.network import Network


def checked_budget(method: Method, budget: int | None) -> int:
    if budget is not None and method != "ha3":
        raise InputError(f"Only the method 'ha3' has a budget. Leave it out for {method!r}.")
    return budget or DEFAULT_BUDGET


def hops(net: Network, route: Route) -> tuple[dict[str, float], dict[str, float]]:
    """The ids of a route's sites, numbered from 0, and of its links, numbered from 1."""
    return (
        {net.site_ids[site]: hop for hop, site in enumerate(route.sites)},
        {net.link_ids[link]: hop for hop, link in enumerate(route.links, 1)},
    )


def unproven(what: str, method: Method = "exact") -> str:
    if method in ("exact", "exhaustive"):
        return f"The search ended before it proved the best {what}. Raise the time limit."
    return f"{method} is a heuristic: the method 'exact' may find a more reliable {what}."


def group_ids(net: Network, graph: RiskGraph, events: Events) -> list[str]:
    first = graph.first_group
    return sorted(net.groups.ids[event - first] for event in events if event >= first)


def between(net: Network, source: int, target: int) -> str:
    return " and ".join(net.site_title(net.site_ids[site]) for site in (source, target))


def no_route(net: Network, graph: RiskGraph, source: int, target: int) -> NoSolutionError:
    """The error for two sites that no route joins, with the reason."""
    down = [site for site in (source, target) if not graph.probability[site]]
    distance = hops_from(graph, source)
    if down:
        reason = f"{net.site_title(net.site_ids[down[0]])} is down"
    elif target in distance:
        reason = f"the shortest has {counted(distance[target], 'hop')}, more than the limit"
    elif all(graph.probability):
        reason = "they are in separate parts of the network"
    else:
        reason = "no links that can work join them"
    return NoSolutionError(f"There is no route between {between(net, source, target)}: {reason}.")
