"""All pairs, cut into batches that any process can work on."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray
from graphrel.algorithms.routing.graph import RiskGraph
from graphrel.algorithms.routing.router import Method, Router

# Enough to keep a cluster's workers evenly busy. Each batch carries a copy of the graph.
_MOST_BATCHES = 64


class Batch(NamedTuple):
    """Routes as arrays, which travel between processes far faster than a million tuples."""

    hops: IntArray  # of each route
    sites: IntArray  # of one route after the other
    links: IntArray  # likewise
    figures: FloatArray  # (routes, 3): reliability, unavailability, upper bound
    proven: BoolArray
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
                routes.append(found)
    return Batch(
        hops=np.array([len(found.route.links) for found in routes], dtype=np.int64),
        sites=np.fromiter(chain.from_iterable(found.route.sites for found in routes), np.int64),
        links=np.fromiter(chain.from_iterable(found.route.links for found in routes), np.int64),
        figures=np.array([found.figures(graph) for found in routes]).reshape(-1, 3),
        proven=np.array([found.proven for found in routes], dtype=bool),
        given_up=given_up,
        hurried=deadline.passed,
    )
