"""The expected weight that is lost on either side of each link, in two passes.

The sums here count what is lost rather than what is reached, which keeps their digits when
links are down one part in a billion.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray
from graphrel.algorithms.placement.trees.rooted import Tree

# A part of the tree, seen from a site that is up, is four numbers:
#   ALONE    the probability that no source in the part is joined to the site
#   JOINED   the expected weight that is joined to the site but to no source in the part
#   FED      the expected weight lost if the site is a source
#   CUT      the expected weight lost if the site is down instead
Part = tuple[float, float, float, float]
ALONE, JOINED, FED, CUT = range(4)


class Sides(NamedTuple):
    """Rows of parts. The first two are for the link from each site to its parent."""

    below: FloatArray  # the site's subtree, seen from the site
    above: FloatArray  # the rest, seen from the parent
    whole: FloatArray  # the tree, seen from the site


def sides(tree: Tree, weight: FloatArray, sources: Sequence[int] = ()) -> Sides:
    """Each link's two sides, given united `sources`. O(n)."""
    is_source = np.zeros(tree.size, dtype=bool)
    is_source[list(sources)] = True
    link_down, site_down = -np.expm1(-tree.link_cost), -np.expm1(-tree.site_cost)
    return Sides(*_sides(tree.parent, link_down, site_down, weight, is_source))


def loss_as_source(tree: Tree, parts: Sides) -> FloatArray:
    """For each site, the expected weight lost if it becomes a source too."""
    down: FloatArray = -np.expm1(-tree.site_cost)
    return (1 - down) * parts.whole[:, FED] + down * parts.whole[:, CUT]


@kernel
def _sides(
    parent: IntArray,
    link_down: FloatArray,
    site_down: FloatArray,
    weight: FloatArray,
    is_source: BoolArray,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    size = len(parent)
    below, above = np.empty((size, 4)), np.empty((size, 4))
    whole, before = np.empty((size, 4)), np.empty((size, 4))
    nothing = (1.0, 0.0, 0.0, 0.0)
    for x in range(size):
        alone = 0.0 if is_source[x] else 1.0
        _put(below, x, (alone, alone * weight[x], 0.0, weight[x]))
    for x in range(size - 1, 0, -1):
        _put(above, x, _get(below, parent[x]))  # so far, the parent and the later siblings
        upward = _across(_get(below, x), link_down[x], site_down[x])
        _put(below, parent[x], _join(_get(above, x), upward))
    _put(above, 0, nothing)
    _put(before, 0, nothing)  # what lies above a site, and its children so far
    _put(whole, 0, _get(below, 0))
    for x in range(1, size):
        up = parent[x]
        _put(above, x, _join(_get(above, x), _get(before, up)))
        upward = _across(_get(below, x), link_down[x], site_down[x])
        _put(before, up, _join(_get(before, up), upward))
        _put(before, x, _across(_get(above, x), link_down[x], site_down[up]))
        _put(whole, x, _join(_get(below, x), _get(before, x)))
    return below, above, whole


@kernel
def _join(first: Part, second: Part) -> Part:
    """Two parts that meet at the site."""
    joined = first[JOINED] * second[ALONE] + second[JOINED] * first[ALONE]
    return first[ALONE] * second[ALONE], joined, first[FED] + second[FED], first[CUT] + second[CUT]


@kernel
def _across(part: Part, link_down: float, site_down: float) -> Part:
    """A part as it is seen from over a link."""
    alone, joined, fed, cut = part
    broken = link_down + (1 - link_down) * site_down
    lost = (1 - site_down) * fed + site_down * cut
    at_stake = (1 - site_down) * joined
    return (
        broken + (1 - broken) * alone,
        (1 - link_down) * at_stake,
        lost + link_down * at_stake,
        lost + at_stake,
    )


@kernel
def _get(parts: FloatArray, x: int) -> Part:
    return parts[x, 0], parts[x, 1], parts[x, 2], parts[x, 3]


@kernel
def _put(parts: FloatArray, x: int, part: Part) -> None:
    parts[x, 0], parts[x, 1], parts[x, 2], parts[x, 3] = part
