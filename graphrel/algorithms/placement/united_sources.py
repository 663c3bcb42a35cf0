"""United sources on a mesh: the loss with each site as one more source."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import FloatArray, IntArray
from graphrel.algorithms.placement.problem import Problem, cost_of_miss
from graphrel.algorithms.placement.routes import Routes, RouteTree

_Nodes = NDArray[np.int32]  # half the memory, for tables of n² entries

_WORST = -1.0  # in place of an allowed miss: take the worst target's instead of a sum
_MOST_SOURCES_BY_SUBSETS = 8  # inclusion and exclusion takes 2^k steps for each route


class UnitedLosses:
    """Call it with the sources so far. `trees` holds the routes to each site.

    Unless it `is_exact`, it takes a group in two branches of a tree for two independent groups,
    which can only understate the loss.
    """

    def __init__(self, problem: Problem, routes: Routes, trees: Sequence[RouteTree]) -> None:
        self._by_subsets = routes.shares_groups and problem.k <= _MOST_SOURCES_BY_SUBSETS
        self.is_exact = self._by_subsets or not routes.shares_groups
        self._is_sum = problem.objective == "sum"
        targets = [trees[site] for site in problem.target.nonzero()[0].tolist()]
        self._table = (
            np.cumsum([0, *(len(tree.parent) for tree in targets)]),
            np.concatenate([tree.parent for tree in targets], dtype=np.int32),
            np.concatenate([tree.event for tree in targets], dtype=np.int32),
            np.array([tree.node for tree in targets], dtype=np.int32),
            -np.expm1(-routes.event_cost),
            problem.weight[problem.target],
        )

    def __call__(self, sources: Sequence[int]) -> FloatArray:
        if self._is_sum:
            return self.excess(sources, 0.0)
        return cost_of_miss(self._add_up(sources, _WORST))

    def excess(self, sources: Sequence[int], beyond: float) -> FloatArray:
        """The weighted sum of how far each target's miss exceeds that of the cost `beyond`."""
        return self._add_up(sources, -math.expm1(-beyond))

    def _add_up(self, sources: Sequence[int], allowed: float) -> FloatArray:
        losses = np.zeros(self._table[3].shape[1])
        add_up = _by_subsets if self._by_subsets else _by_branches
        add_up(*self._table, np.array(sources, dtype=np.int64), allowed, losses)
        return losses


@kernel
def _by_branches(
    start: IntArray,
    parents: _Nodes,
    events: _Nodes,
    nodes: _Nodes,
    down: FloatArray,
    weight: FloatArray,
    sources: IntArray,
    allowed: float,
    losses: FloatArray,
) -> None:
    """Where branches fail independently. O(n) for each target.

    `unfed` is the chance that no route from below gets as far as a node. The target's miss is
    `miss + slope * unfed` at any node, so `miss` is what is left with a source there.
    """
    most = _most_nodes(start)
    unfed, miss, slope = np.empty(most), np.empty(most), np.empty(most)
    for target in range(len(weight)):
        parent = parents[start[target] : start[target + 1]]
        event = events[start[target] : start[target + 1]]
        for node in range(len(parent)):
            unfed[node] = 1.0
        for source in sources:
            if nodes[target, source] >= 0:
                unfed[nodes[target, source]] = 0.0
        for node in range(len(parent) - 1, 0, -1):
            if unfed[node] < 1:
                unfed[parent[node]] *= down[event[node]] + (1 - down[event[node]]) * unfed[node]
        miss[0], slope[0] = down[event[0]], 1 - down[event[0]]
        for node in range(1, len(parent)):
            up, fails = parent[node], down[event[node]]
            rest = slope[up] * unfed[up]
            if unfed[node] < 1 and rest > 0:
                rest /= fails + (1 - fails) * unfed[node]
            miss[node], slope[node] = miss[up] + rest * fails, rest * (1 - fails)
        _count(nodes[target], miss, miss[0] + slope[0] * unfed[0], weight[target], allowed, losses)


@kernel
def _by_subsets(
    start: IntArray,
    parents: _Nodes,
    events: _Nodes,
    nodes: _Nodes,
    down: FloatArray,
    weight: FloatArray,
    sources: IntArray,
    allowed: float,
    losses: FloatArray,
) -> None:
    """Whatever the routes share, by inclusion and exclusion. O(2^k n) for each target.

    `broken[node, subset]` is the chance that something fails on the node's route or on the routes
    of that subset of the sources. Row 0 of it stands for no route, and the nodes follow.
    """
    most, subsets = _most_nodes(start), 1 << len(sources)
    broken, miss, sign = np.empty((most + 1, subsets)), np.empty(most), np.empty(subsets)
    needed_by = np.empty(len(down), np.int64)
    sign[0] = 1.0
    for subset in range(1, subsets):
        sign[subset] = -sign[subset & (subset - 1)]
    for target in range(len(weight)):
        parent = parents[start[target] : start[target + 1]]
        event = events[start[target] : start[target + 1]]
        for each in event:
            needed_by[each] = 0
        subsets, broken[0, 0], before = 1, 0.0, 1.0
        for source in sources:
            node = nodes[target, source]
            if node < 0:
                continue
            for subset in range(subsets):
                broken[0, subsets + subset] = broken[0, subset]
            while node >= 0:
                each = event[node]
                for subset in range(subsets, 2 * subsets):
                    if not needed_by[each] & subset:
                        broken[0, subset] += (1 - broken[0, subset]) * down[each]
                needed_by[each] |= subsets
                node = parent[node]
            subsets *= 2
            before = 0.0
            for subset in range(subsets):
                before -= sign[subset] * broken[0, subset]
        for node in range(len(parent)):
            above, mask, fails = parent[node] + 1, needed_by[event[node]], down[event[node]]
            total = before if subsets > 1 else 0.0
            for subset in range(subsets):
                chance = broken[above, subset]
                chance += 0.0 if mask & subset else (1 - chance) * fails
                broken[node + 1, subset] = chance
                total += sign[subset] * chance
            miss[node] = total
        _count(nodes[target], miss, before, weight[target], allowed, losses)


@kernel
def _most_nodes(start: IntArray) -> int:
    most = 0
    for target in range(len(start) - 1):
        most = max(most, start[target + 1] - start[target])
    return most


@kernel
def _count(
    node: _Nodes, miss: FloatArray, before: float, weight: float, allowed: float, losses: FloatArray
) -> None:
    """Count one target in the loss of each site, which leaves it as `before` if it has no route."""
    for site in range(len(node)):
        missed = miss[node[site]] if node[site] >= 0 else before
        if allowed == _WORST:
            losses[site] = max(losses[site], missed)
        else:
            losses[site] += weight * max(missed - allowed, 0.0)
