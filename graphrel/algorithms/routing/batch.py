"""All pairs, cut into batches that any process can work on."""

from typing import NamedTuple

from graphrel.algorithms.routing.graph import RiskGraph
from graphrel.algorithms.routing.router import Method, Router
from graphrel.algorithms.routing.search import Deadline

# Enough to keep a cluster's workers evenly busy. Each batch carries a copy of the graph.
_MOST_BATCHES = 256


class PairRoute(NamedTuple):
    sites: tuple[int, ...]
    links: tuple[int, ...]
    reliability: float
    unavailability: float
    upper: float
    proven: bool


class Batch(NamedTuple):
    routes: list[PairRoute]
    given_up: int  # pairs that have a route which the heuristic did not find
    hurried: bool  # whether time ran out


def split_targets(order: list[int]) -> list[list[int]]:
    """Deal the targets out like cards, so that the batches are about the same work."""
    targets = order[:0:-1]
    return [targets[first::_MOST_BATCHES] for first in range(min(len(targets), _MOST_BATCHES))]


def routes_to(
    graph: RiskGraph,
    order: list[int],
    method: Method,
    max_hops: int | None,
    budget: int,
    deadline: Deadline,
    targets: list[int],
) -> Batch:
    """The routes to each of `targets` from the sites that come before it in `order`."""
    routes, given_up = [], 0
    for target in targets:
        # With no time left, "exact" answers from one search for all sources, which is the quickest.
        used: Method = "exact" if deadline.passed else method
        router = Router(graph, target, used, max_hops, budget, deadline)
        for source in filter(router.reaches, order[: order.index(target)]):
            if (found := router.find(source)) is None:
                given_up += 1
            else:
                routes.append(PairRoute(*found.route, *found.figures(graph), found.proven))
    return Batch(routes, given_up, deadline.passed)
