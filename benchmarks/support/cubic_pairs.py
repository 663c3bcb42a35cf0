"""The cubic 2-MRS method of Ding et al. (2013), as the baseline for graphrel's searches.

For each root u, the tree is rooted at u. For each other site v, what the pair reaches inside v's
subtree comes from v's children, and what it reaches outside is gathered from v up to u, ancestor
by ancestor and child by child. O(n³) time and O(n²) space.
"""

import numpy as np

from graphrel.algorithms.compiled import kernel


def cubic_pair(ends, probability, objective, model):
    """The best pair's value."""
    arcs = np.argsort(ends.ravel(), kind="stable")
    start = np.searchsorted(ends.ravel()[arcs], np.arange(len(ends) + 2))
    neighbour, works = ends[:, ::-1].ravel()[arcs], probability[arcs // 2]
    return _search(start, neighbour, works, objective == "sum", model == "united")


@kernel
def _prepare(start, neighbour, works):
    """The paper's PREP: the tree rooted at each site, and the reliability of every route."""
    size = len(start) - 1
    order, parent = np.empty((size, size), np.int32), np.empty((size, size), np.int32)
    route = np.empty((size, size))
    for u in range(size):
        order[u, 0], parent[u, u], route[u, u], count = u, -1, 1.0, 1
        for index in range(size):
            x = order[u, index]
            for arc in range(start[x], start[x + 1]):
                y = neighbour[arc]
                if y != parent[u, x]:
                    order[u, count], parent[u, y], route[u, y] = y, x, route[u, x] * works[arc]
                    count += 1
    return order, parent, route


@kernel
def _search(start, neighbour, works, is_sum, united):
    order, parents, route = _prepare(start, neighbour, works)
    size, best = len(order), 0.0
    inside = np.empty(size)
    for u in range(size):
        parent = parents[u]
        for index in range(size - 1, -1, -1):
            v = order[u, index]
            reach = 1.0
            for arc in range(start[v], start[v + 1]):
                if neighbour[arc] != parent[v]:
                    branch = works[arc] * inside[neighbour[arc]]
                    reach = reach + branch if is_sum else min(reach, branch)
            inside[v] = reach
        for v in range(size):
            value, child, x = inside[v], v, parent[v]
            while x >= 0:
                hanging = 1.0
                for arc in range(start[x], start[x + 1]):
                    y = neighbour[arc]
                    if y != child and y != parent[x]:
                        branch = works[arc] * inside[y]
                        hanging = hanging + branch if is_sum else min(hanging, branch)
                a, b = route[u, x], route[v, x]
                reach = hanging * (a + b - a * b if united else max(a, b))
                value = value + reach if is_sum else min(value, reach)
                child, x = x, parent[x]
            if v != u:
                best = max(best, value)
    return best
