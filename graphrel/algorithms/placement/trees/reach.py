"""The cost of reaching every site of a tree from some of them, in two passes."""

import math
from collections.abc import Sequence

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray
from graphrel.algorithms.placement.trees.rooted import Tree

_BEST, _EITHER, _WORST = range(3)


def reach_cost(tree: Tree, sources: Sequence[int], united: bool = False) -> FloatArray:
    """For each site, the cost of its best route from a source or, if `united`, of any. O(n)."""
    start = np.full(tree.size, np.inf)
    start[list(sources)] = 0.0
    return _spread(tree.parent, tree.link_cost, tree.site_cost, start, _EITHER if united else _BEST)


def farthest_cost(tree: Tree, targets: BoolArray) -> FloatArray:
    """For each site, the cost of its worst route to a target. O(n)."""
    start = np.where(targets, 0.0, -np.inf)
    return _spread(tree.parent, tree.link_cost, tree.site_cost, start, _WORST)


@kernel
def _spread(
    parent: IntArray, link_cost: FloatArray, site_cost: FloatArray, start: FloatArray, rule: int
) -> FloatArray:
    """Combine what arrives at each site over all its links.

    What a site passes to a child must leave out what came from that child. It is put together
    from the siblings before and after the child, since a product cannot safely be divided.
    """
    size = len(parent)
    below, upward, after, before = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for x in range(size):
        below[x] = start[x]
    for x in range(size - 1, 0, -1):
        upward[x] = below[x] if math.isinf(below[x]) else below[x] + site_cost[x] + link_cost[x]
        after[x] = below[parent[x]]
        below[parent[x]] = _combine(after[x], upward[x], rule)
    before[0] = -math.inf if rule == _WORST else math.inf
    below[0] += site_cost[0]
    for x in range(1, size):
        above = _combine(before[parent[x]], after[x], rule)
        before[parent[x]] = _combine(before[parent[x]], upward[x], rule)
        before[x] = above if math.isinf(above) else above + site_cost[parent[x]] + link_cost[x]
        below[x] = _combine(below[x], before[x], rule) + site_cost[x]
    return below


@kernel
def _combine(first: float, second: float, rule: int) -> float:
    low, high = (first, second) if first < second else (second, first)
    if rule == _WORST:
        return high
    if rule == _BEST or high == math.inf:
        return low
    if low < 1:
        return -math.log1p(-math.expm1(-low) * math.expm1(-high))
    return low - math.log1p(-math.exp(low - high) * math.expm1(-low))
