"""What given sources reach by their routes, under the full failure model."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from graphrel.algorithms.placement.any_route import TooTangled, union_cost
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import Choice, Placement, Problem
from graphrel.algorithms.placement.route_trees import Routes, RouteTree

# A placement needs its value, so this may go on for so many seconds after the time limit.
_OVERTIME_FOR_ROUTES, _OVERTIME = 1.0, 1.4


def value_of(
    choice: Choice, problem: Problem, routes: Routes, clock: Clock, known: Mapping[int, RouteTree]
) -> Placement:
    """Every search's choice is valued here, so no value depends on which search there was time for.

    `known` has the trees that the search has found already.
    """
    for_routes = clock.with_overtime(_OVERTIME_FOR_ROUTES)
    trees = [known.get(site) or routes.tree_at(site, for_routes) for site in choice.sources]
    placement = Placement(choice, np.min([tree.cost for tree in trees], axis=0))
    if not all(tree.proven for tree in trees):
        placement = placement._replace(
            choice=choice._replace(proven=False),
            caveats=("Time ran out before every route was proven the most reliable.",),
            ceiling=problem.loss(placement.cost),
        )
    if problem.model == "standby" and problem.free and not placement.choice.proven:
        placement = placement._replace(ceiling=min(problem.loss(tree.cost) for tree in trees))
    if not problem.is_united:
        return placement
    if any(tree.has_ties for tree in trees):
        placement = placement._replace(ties="own routes")
    elif problem.model == "united" and any(tree.has_ties for tree in known.values()):
        placement = placement._replace(ties="other routes")
    return _with_all_routes(placement, trees, routes, clock.with_overtime(_OVERTIME))


def _with_all_routes(
    placement: Placement, trees: list[RouteTree], routes: Routes, clock: Clock
) -> Placement:
    """From what the best route reaches to what all routes reach together."""
    cost = placement.cost.copy()
    is_done = np.zeros(len(cost), dtype=bool)
    check = clock.task("Valuing the placement", all_or_nothing=False)
    with suppress(OutOfTime):
        for site in range(len(cost)):
            with suppress(TooTangled):
                events = [tree.events_to(site) for tree in trees if tree.node[site] >= 0]
                cost[site] = min(cost[site], union_cost(events, routes.event_cost))
                is_done[site] = True
            check((site + 1) / len(cost))
    if is_done.all():
        return placement._replace(cost=cost)
    caveat = (
        f"At {np.count_nonzero(~is_done):,} of the sites, the chance that any route works would "
        "take too long to work out. Only their best route is counted, so the value is too low."
    )
    choice = placement.choice._replace(proven=False)
    return placement._replace(choice=choice, cost=cost, caveats=(*placement.caveats, caveat))
