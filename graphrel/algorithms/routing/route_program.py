"""The most reliable route as an integer program, for HiGHS.

One unit flows from the source to the target. Each shared group has a variable that says whether
it is paid for, and what flows into or out of a site on the group's links may not exceed it.
"""

import math
from collections import defaultdict
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.interruptible import interruptible
from graphrel.algorithms.routing.dijkstra import cheapest_route
from graphrel.algorithms.routing.found import Found
from graphrel.algorithms.routing.graph import RiskGraph, Route

# HiGHS's tolerances are absolute, near 1e-6, and real costs are often smaller than that. So costs
# are scaled until the known route costs this much, and anything dearer is left out.
_SCALED_COST = 1e7
_SCALED_DOUBT = 1e-4  # taken off the solver's bound

Arc = tuple[int, int, int]  # from a site, to a site, by a link
Row = tuple[dict[int, float], float, float]  # variable -> factor, the least sum, the greatest


def solve_program(graph: RiskGraph, best: Found, max_hops: int | None, deadline: Deadline) -> Found:
    """Improve on `best` until it is proven or time is up."""
    # A route far cheaper than the last may need a finer scale for its proof.
    scale = math.inf
    while not best.proven and not deadline.passed and best.cost < scale:
        scale, best = best.cost, _solve(graph, best, max_hops, deadline)
    return best


def _solve(graph: RiskGraph, best: Found, max_hops: int | None, deadline: Deadline) -> Found:
    source, target = best.route.sites[0], best.route.sites[-1]
    arcs = {
        (site, onward, link): cost
        for site, steps in enumerate(graph.neighbours)
        for onward, link in steps
        if site != target and onward != source
        for cost in [graph.own_cost[link] + (0.0 if onward == target else graph.cost[onward])]
        if cost + graph.cost_of(graph.shared[link]) <= 2 * best.cost
    }
    groups = sorted({group for _, _, link in arcs for group in graph.shared[link]})
    rows = _flow_rows(list(arcs), source, target) + _group_rows(graph, list(arcs), groups)
    if max_hops is not None:
        rows.append((dict.fromkeys(range(len(arcs)), 1.0), 0, max_hops))
    costs = np.array([*arcs.values(), *(graph.cost[group] for group in groups)])
    solve = partial(
        milp,
        costs / best.cost * _SCALED_COST,
        constraints=_constraint(rows, len(costs)),
        # Once the groups are chosen, only a hop limit can make a split flow the cheapest.
        integrality=np.repeat([int(max_hops is not None), 1], [len(arcs), len(groups)]),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": deadline.seconds_left},
    )
    solution = interruptible(solve)
    if solution.x is None:
        return best
    bound = (solution.mip_dual_bound if groups else solution.success and solution.fun) or 0.0
    least = max(best.least, (bound - _SCALED_DOUBT) / _SCALED_COST * best.cost)
    chosen = zip(groups, solution.x[len(arcs) :], strict=True)
    route = _route_within(graph, {group for group, paid in chosen if paid > 0.5}, best, max_hops)
    # The route is priced here, so that the solver's rounding cannot pass for a proof.
    return best._replace(least=least).offered(graph, route)


def _flow_rows(arcs: list[Arc], source: int, target: int) -> list[Row]:
    outflow: dict[int, dict[int, float]] = defaultdict(dict)
    for variable, (site, onward, _) in enumerate(arcs):
        outflow[site][variable] = 1
        outflow[onward][variable] = -1
    supply = {source: 1, target: -1}
    return [(row, supply.get(site, 0), supply.get(site, 0)) for site, row in outflow.items()]


def _group_rows(graph: RiskGraph, arcs: list[Arc], groups: list[int]) -> list[Row]:
    paid = {group: len(arcs) + position for position, group in enumerate(groups)}
    rows: dict[tuple[int, str, int], dict[int, float]] = {}
    for variable, (site, onward, link) in enumerate(arcs):
        for group in graph.shared[link]:
            for key in (group, "out of", site), (group, "into", onward):
                rows.setdefault(key, {paid[group]: -1})[variable] = 1
    return [(row, -math.inf, 0) for row in rows.values()]


def _constraint(rows: list[Row], variables: int) -> LinearConstraint:
    factors, low, high = zip(*rows, strict=True)
    cells = [(number, *cell) for number, row in enumerate(factors) for cell in row.items()]
    numbers, columns, values = map(np.array, zip(*cells, strict=True))
    matrix = coo_array((values, (numbers, columns)), shape=(len(rows), variables))
    return LinearConstraint(matrix.tocsr(), low, high)


def _route_within(
    graph: RiskGraph, paid: set[int], best: Found, max_hops: int | None
) -> Route | None:
    unpaid = {group for groups in graph.shared for group in groups} - paid
    source, target = best.route.sites[0], best.route.sites[-1]
    within = frozenset(graph.groups_in_use) - unpaid
    return cheapest_route(graph, source, target, max_hops, "never", within)
