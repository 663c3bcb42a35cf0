"""What retrying buys on the most reliable route."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated

import numpy as np

from graphrel.algorithms.availability.route import route_curve
from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import FloatArray
from graphrel.algorithms.routing.graph import Route
from graphrel.algorithms.routing.router import Router
from graphrel.analyses.events import Failures
from graphrel.analyses.options import DEFAULT_SECONDS, Positive, Probability, Range
from graphrel.analyses.routes.lightpath import find_route, route_result
from graphrel.analyses.routes.named_graph import NamedGraph
from graphrel.analyses.table import analysis
from graphrel.analyses.windows.curve import Window, exact_result
from graphrel.defaults import REPAIR_HOURS
from graphrel.errors import counted, some
from graphrel.network import Network, SiteId
from graphrel.network.columns import Groups, Links, Sites
from graphrel.result import Result

_MTTR = "mttr_hours"


@analysis("window_route", reads=lambda _: [_MTTR])
def route_window(
    net: Network,
    source: SiteId,
    target: SiteId,
    interval_hours: Positive = 1.0,
    window: Window = 24,
    *,
    target_availability: Probability | None = None,
    default_mttr_hours: Annotated[float, Range(0)] = REPAIR_HOURS,
    fail: Failures = (),
    time_limit: Positive | None = DEFAULT_SECONDS,
) -> Result:
    """The chance that the most reliable route works at a first attempt or the next `window`.

    Attempts are `interval_hours` apart. Each link, group and site of the route fails and is
    repaired on its own, at exponential times. Its `mttr_hours` is the mean time to repair; one
    that has none takes `default_mttr_hours`, with a warning.

    `details` lists `availability`, `unavailability` and `gain` for each window from 0, and has the
    least `target_window` that reaches `target_availability`. The route is as `lightpath` gives it.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"mtbf_hours": 990, "mttr_hours": 10})])
    >>> result = route_window(Network.from_networkx(graph), "a", "b", target_availability=0.999)
    >>> round(result.details["availability"][0], 6), result.details["target_window"]
    (0.99, 24)

    Once the route is found, w retries over e events take O(w² + we).

    The measure is from Müllner, Dhama and Theel, "Deriving a good trade-off between system
    availability and time redundancy".
    """
    deadline, for_route = (Deadline.after(time_limit and time_limit * part) for part in (1, 0.5))
    named = NamedGraph(net, fail)
    start, end = named.find_site(source), named.find_site(target)
    router = Router(named.graph, end, deadline=for_route, only_source=start)
    found = find_route(named, router, start)
    # A search that was cut short may have proven another of several equally reliable routes.
    is_settled = found.proven and not for_route.passed
    route = route_result(named, found, "exact")
    events, warnings = _events(net, named, found.route, default_mttr_hours)
    details = dict(route.details)
    if found.proven and not is_settled:
        warnings.append("Time ran out before equally reliable routes were told apart.")
    equal = router.equal_of(found) if is_settled else None
    if equal and _events(net, named, equal, default_mttr_hours)[0] != events:
        details["ties"] = True
        warnings.append(
            f"Ties matter here: the route by {some(named.hops(equal)[1])} is as reliable, but "
            "fails and is repaired at another pace. The ids decide which is taken."
        )
    probability, hours = np.array(events).reshape(-1, 2).T
    curve = route_curve(probability, hours, interval_hours)
    result = exact_result(curve, window, target_availability, deadline)
    return replace(
        result,
        exact=result.exact and is_settled,
        # The best route may be slower to repair, but its first attempt is as good.
        lower=result.lower if is_settled else result.details["availability"][0],
        upper=result.upper if is_settled else 1.0,
        sites=route.sites,
        links=route.links,
        site_figures=route.site_figures,
        link_figures=route.link_figures,
        details=result.details | details,
        warnings=[*result.warnings, *route.warnings, *warnings],
    )


def _events(
    net: Network, named: NamedGraph, route: Route, default_hours: float
) -> tuple[list[tuple[float, float]], list[str]]:
    """The probability and the repair time of all that can fail on the route, and the warnings."""
    sites, links = named.hops(route)
    events: list[tuple[float, float]] = []
    warnings = []
    parts: list[tuple[str, Links | Groups | Sites, Iterable[str], FloatArray]] = [
        ("link", net.links, links, net.links.probability),
        ("group", net.groups, named.group_ids(named.graph.events(route)), net.groups.probability),
        ("site", net.sites, sites, net.sites.availability),
    ]
    for noun, part, ids, probability in parts:
        rows = [part.index[id_] for id_ in ids if probability[part.index[id_]] < 1]
        hours = part.mttr_hours[rows]
        if missing := [part.ids[rows[each]] for each in np.flatnonzero(np.isnan(hours))]:
            warnings.append(
                f"A repair is assumed to take {default_hours:g} h for "
                f"{counted(len(missing), noun)} without {_MTTR}: {some(missing)}."
            )
        hours = np.nan_to_num(hours, nan=default_hours)
        events += zip(probability[rows].tolist(), hours.tolist(), strict=True)
    return sorted(events), warnings
