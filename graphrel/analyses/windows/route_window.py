"""What retrying buys on the most reliable route."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from graphrel.algorithms.availability.route import route_unavailability
from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import FloatArray
from graphrel.analyses.events import Failures
from graphrel.analyses.options import DEFAULT_SECONDS, Positive, Probability, Range
from graphrel.analyses.routes.lightpath import lightpath
from graphrel.analyses.table import analysis
from graphrel.analyses.windows import shared
from graphrel.analyses.windows.shared import Window
from graphrel.errors import counted, some
from graphrel.network import Network, SiteId
from graphrel.network.columns import Columns
from graphrel.network.probability import REPAIR_HOURS
from graphrel.network.table import Table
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
    route = lightpath(net, source, target, fail=fail, time_limit=time_limit and time_limit / 2)
    groups = route.details["groups"]
    probabilities, repairs, warnings = [], [], list(route.warnings)
    for noun, part, ids, probability in [
        ("link", net.links, route.links, net.links.probability),
        ("group", net.groups, groups, net.groups.probability),
        ("site", net.sites, route.sites, net.sites.availability),
    ]:
        rows = [part.index[id_] for id_ in ids if probability[part.index[id_]] < 1]
        hours = net.links.mttr_hours[rows] if noun == "link" else _own_mttr(noun, part, rows)
        if missing := [part.ids[rows[each]] for each in np.flatnonzero(np.isnan(hours))]:
            warnings.append(
                f"A repair is assumed to take {default_mttr_hours:g} h for "
                f"{counted(len(missing), noun)} without {_MTTR}: {some(missing)}."
            )
        probabilities.append(probability[rows])
        repairs.append(np.nan_to_num(hours, nan=default_mttr_hours))
    curve = route_unavailability(
        np.concatenate(probabilities), np.concatenate(repairs), interval_hours
    )
    deadline = Deadline.after(time_limit and time_limit / 2)
    result = shared.exact_result(curve, window, target_availability, deadline)
    return replace(
        result,
        exact=result.exact and route.exact,
        upper=result.upper if route.exact else 1.0,
        sites=route.sites,
        links=route.links,
        site_figures=route.site_figures,
        link_figures=route.link_figures,
        details=result.details | {"groups": groups},
        warnings=result.warnings + warnings,
    )


def _own_mttr(noun: str, part: Columns, rows: list[int]) -> FloatArray:
    """For a site or a group, the time to repair is one of the user's properties."""
    cells = {"id": part.ids, _MTTR: part.properties.get(_MTTR, [None] * len(part))}
    return Table(f"{noun.title()}s", cells).take(rows).numbers(_MTTR, low=0)
