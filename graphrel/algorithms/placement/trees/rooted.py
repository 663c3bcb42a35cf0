"""A spanning forest of a network, as one rooted tree."""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import FloatArray, IntArray


class Tree(NamedTuple):
    """Sites in preorder, so that a parent comes before its children and a subtree is a range.

    The pieces of a forest hang from the root by links that never work.
    """

    site: IntArray  # the network's site at each position
    parent: IntArray
    end: IntArray  # the subtree of x is range(x, end[x])
    link: IntArray  # the network's link to the parent; -1 at the top of a piece
    link_cost: FloatArray
    site_cost: FloatArray

    @property
    def size(self) -> int:
        return len(self.site)

    @property
    def position(self) -> IntArray:
        """Where each of the network's sites is."""
        position = np.empty_like(self.site)
        position[self.site] = np.arange(self.size)
        return position

    @property
    def piece(self) -> IntArray:
        """The number of the piece at each position."""
        return np.cumsum(self.link < 0) - 1


def spanning_tree(ends: IntArray, link_cost: FloatArray, site_cost: FloatArray) -> Tree:
    """Kruskal's forest of the links that can work. Of equal links, the first is taken."""
    live = np.flatnonzero(link_cost < np.inf)
    # A forest needs no sorting, and so takes linear time.
    if len(live) < len(site_cost) and holds_every_link(
        forest := tree_of(ends, live, link_cost, site_cost), link_cost
    ):
        return forest
    return tree_of(ends, live[np.argsort(link_cost[live], kind="stable")], link_cost, site_cost)


def tree_of(ends: IntArray, links: IntArray, link_cost: FloatArray, site_cost: FloatArray) -> Tree:
    """The forest of those `links` that, taken in order, close no cycle."""
    site, parent, end, link = _preorder(len(site_cost), ends, links)
    return Tree(site, parent, end, link, np.append(link_cost, np.inf)[link], site_cost[site])


def holds_every_link(tree: Tree, link_cost: FloatArray) -> bool:
    """Whether each link that can work is in the tree."""
    return bool(np.count_nonzero(link_cost < np.inf) == np.count_nonzero(tree.link >= 0))


def spans_all_routes(tree: Tree, ends: IntArray, link_cost: FloatArray) -> bool:
    """Whether each link that can work is in the tree, or runs beside a link that is."""
    first, second = tree.position[ends[link_cost < np.inf]].T
    return bool((tree.parent[np.maximum(first, second)] == np.minimum(first, second)).all())


@kernel
def _preorder(
    size: int, ends: IntArray, links: IntArray
) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Take each of `links` that closes no cycle, and walk the forest depth first."""
    leader = np.empty(size, np.int64)
    first_arc = np.empty(size, np.int64)  # arc 2 * link + i leaves the site ends[link, i]
    next_arc = np.empty(2 * len(ends), np.int64)
    for x in range(size):
        leader[x], first_arc[x] = x, -1
    for each in links:
        a, b = ends[each, 0], ends[each, 1]
        while leader[a] != a:
            leader[a] = leader[leader[a]]
            a = leader[a]
        while leader[b] != b:
            leader[b] = leader[leader[b]]
            b = leader[b]
        if a != b:
            leader[a] = b
            for side in range(2):
                next_arc[2 * each + side] = first_arc[ends[each, side]]
                first_arc[ends[each, side]] = 2 * each + side

    site, parent = np.empty(size, np.int64), np.empty(size, np.int64)
    end, link = np.empty(size, np.int64), np.empty(size, np.int64)
    count = 0
    for start in range(size):
        if leader[start] < 0:  # marks the sites that are placed
            continue
        top = x = count
        site[x], parent[x], link[x], leader[start] = start, 0, -1, -1
        count += 1
        while True:
            arc = first_arc[site[x]]
            if arc < 0:
                end[x] = count
                if x == top:
                    break
                x = parent[x]
                continue
            first_arc[site[x]] = next_arc[arc]
            child = ends[arc // 2, 1 - arc % 2]
            if leader[child] >= 0:
                site[count], parent[count], link[count], leader[child] = child, x, arc // 2, -1
                x = count
                count += 1
    end[0] = size
    return site, parent, end, link
