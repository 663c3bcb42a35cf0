"""The exact method: best-first search over labels, each a site and the groups paid to reach it."""

import math
from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.routing.distance_bound import DistanceBound
from graphrel.algorithms.routing.found import TOLERANCE, Found
from graphrel.algorithms.routing.graph import NO_EVENTS, Events, RiskGraph, Trail

# Comparisons between labels after which the integer program is likely to be the faster way.
# Counted, not timed, so that the answer is the same on every machine.
MOST_COMPARISONS = 200_000

Label = tuple[float, int, Events]  # its cost without shared groups, its hops, those groups


def search_labels(
    graph: RiskGraph,
    best: Found,
    bound: DistanceBound,
    spare_hops: Mapping[int, int] | None,
    deadline: Deadline,
) -> Found:
    """Improve on `best` until it is proven, labels grow too many, or time is up.

    Under a hop limit, `spare_hops` has the most hops with which each site may be reached.
    """
    source, target = best.route.sites[0], best.route.sites[-1]
    cost, own_cost, shared = graph.cost, graph.own_cost, graph.shared
    settled: dict[int, list[Label]] = defaultdict(list)
    queue = [(best.least, 0, 0.0, 0.0, 0, NO_EVENTS, Trail(source))]
    pushed = comparisons = 0
    worth_trying = best.cost * (1 - TOLERANCE)
    while queue and queue[0][0] < worth_trying:
        if comparisons > MOST_COMPARISONS or deadline.passed:
            return best._replace(least=queue[0][0])
        least, _, own, for_groups, hops, paid, trail = heappop(queue)
        rivals = settled[trail.site]
        comparisons += 1 + len(rivals)
        if _is_beaten(graph, own, hops, paid, rivals):
            continue
        rivals.append((own, 0 if spare_hops is None else hops, paid))
        for site, link in graph.neighbours[trail.site]:
            if link == trail.link or (spare_hops is not None and hops >= spare_hops[site]):
                continue
            next_own = own + own_cost[link] + (0.0 if site == target else cost[site])
            next_paid, next_for_groups = paid, for_groups
            if due := shared[link] - paid:
                next_paid, next_for_groups = paid | due, for_groups + graph.cost_of(due)
            estimate = next_own + next_for_groups
            if estimate < math.inf:
                estimate += bound.remaining(site, next_paid)
            if estimate >= worth_trying:
                continue
            longer = Trail(site, link, trail)
            if site == target:
                best = Found(longer.route(), estimate, least)
                worth_trying = estimate * (1 - TOLERANCE)
            else:
                pushed -= 1  # among equals the newest first, which heads for the target
                label = next_own, next_for_groups, hops + 1, next_paid, longer
                heappush(queue, (max(least, estimate), pushed, *label))
    return best._replace(least=best.cost)


def _is_beaten(graph: RiskGraph, own: float, hops: int, paid: Events, rivals: list[Label]) -> bool:
    """Whether a rival would cost no more even if it also bought all the groups in `paid`.

    A label is beaten by its own ancestors, so no route visits a site twice.
    """
    return any(
        rival_own <= own
        and rival_hops <= hops
        and rival_own + graph.cost_of(rival_paid - paid) <= own
        for rival_own, rival_hops, rival_paid in rivals
    )
