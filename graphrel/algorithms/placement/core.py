"""The reliable tree core of any network, in its most reliable spanning forest."""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray, IntArray
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.routes import GroupRoutes
from graphrel.algorithms.placement.trees.core import best_core, most_leaves
from graphrel.algorithms.placement.trees.reach import reach_cost
from graphrel.algorithms.placement.trees.rooted import (
    Tree,
    holds_every_link,
    spanning_tree,
    spans_all_routes,
)
from graphrel.algorithms.routing.prices import Prices
from graphrel.errors import InputError, NoSolutionError, counted

_MOST_SAVINGS = 50_000_000  # sites × leaves; each takes 32 bytes


class TreeCore(NamedTuple):
    links: IntArray
    cost: FloatArray  # of reaching each site from the core
    is_reached: BoolArray
    proven: bool
    floor: float  # no core of the network, by any routes, loses less weight
    is_mesh: bool
    pieces: int
    caveats: tuple[str, ...]


def place_core(
    model: FailureModel, weight: FloatArray, leaves: int, diameter: int, clock: Clock
) -> TreeCore:
    prices = Prices.of(model)
    tree = spanning_tree(model.ends, prices.link, prices.site)
    is_mesh = not spans_all_routes(tree, model.ends, prices.link)
    _check_exists(tree, leaves, diameter, is_mesh)

    def search(priced: Tree) -> tuple[IntArray, bool]:
        check = clock.task("Growing the core", all_or_nothing=False)

        def in_time(share: float) -> bool:
            try:
                check(share)
            except OutOfTime:
                return False
            return True

        lower_ends, proven = best_core(priced, weight[priced.site], leaves, diameter, in_time)
        check(1)
        return priced.link[lower_ends], proven

    def loss(cost: FloatArray) -> float:
        return float(weight @ -np.expm1(-cost))

    links, finished = search(tree)
    floor, caveats = _floor(prices, tree, weight, leaves * (diameter // 2) + 2), []
    if prices.shares_groups:
        # A shared group is priced at its most and at its least, and the better core is kept.
        shared = tree._replace(link_cost=np.append(prices.link_share, np.inf)[tree.link])
        hopeful, is_bound = search(shared)
        if is_bound and holds_every_link(tree, prices.link):
            floor = max(floor, loss(_independent_cost(shared, model.ends, hopeful)))
        costs = [_full_cost(model, tree, each, clock) for each in (links, hopeful)]
        links, cost = min(zip((links, hopeful), costs, strict=True), key=lambda each: loss(each[1]))
        caveats.append(
            "Links share groups, which the search simplifies. The value pays for each group once."
        )
    else:
        cost = _independent_cost(tree, model.ends, links)
    if not finished:
        caveats.append("Time ran out before cores of the full diameter were tried.")
    piece = tree.piece[tree.position]
    is_reached = piece == piece[model.ends[links[0], 0]]
    proven = finished and not is_mesh and not prices.shares_groups
    pieces = int(piece.max()) + 1
    return TreeCore(links, cost, is_reached, proven, floor, is_mesh, pieces, tuple(caveats))


def _check_exists(tree: Tree, leaves: int, diameter: int, is_mesh: bool) -> None:
    most = most_leaves(tree, diameter)
    if most == 0:
        raise NoSolutionError("The network has no link that can work, so it has no core.")
    if leaves > most:
        where = "The network's most reliable spanning tree" if is_mesh else "The network"
        raise NoSolutionError(
            f"{where} has no subtree with {leaves:,} leaves and a diameter of at most "
            f"{counted(diameter, 'link')}. The most leaves possible for that diameter is {most:,}."
        )
    if leaves * tree.size > _MOST_SAVINGS:
        raise InputError(
            f"A core with {leaves:,} leaves in {tree.size:,} sites would need "
            f"{32e-9 * leaves * tree.size:.1f} GB. Ask for at most "
            f"{_MOST_SAVINGS // tree.size:,} leaves, or take a part of the network."
        )


def _independent_cost(tree: Tree, ends: IntArray, links: IntArray) -> FloatArray:
    position = tree.position
    core = np.unique(position[ends[links]])
    site_cost = tree.site_cost.copy()
    site_cost[core] = 0
    return reach_cost(tree._replace(site_cost=site_cost), core.tolist())[position]


def _full_cost(model: FailureModel, tree: Tree, links: IntArray, clock: Clock) -> FloatArray:
    """The costs along the tree, each group paid once, when nothing in the core fails."""
    link_probability, site_probability = np.zeros(model.link_count), model.site_probability.copy()
    in_tree = tree.link[tree.link >= 0]
    link_probability[in_tree] = model.link_probability[in_tree]
    link_probability[links] = site_probability[model.ends[links]] = 1
    group_count = np.diff(model.group_start)
    is_outside = ~np.isin(np.arange(model.link_count), links)
    hardened = model._replace(
        link_probability=link_probability,
        site_probability=site_probability,
        group_start=np.append(0, np.cumsum(group_count * is_outside)),
        group_index=model.group_index[np.repeat(is_outside, group_count)],
    )
    return GroupRoutes(hardened, are_unique=True).tree_at(int(model.ends[links[0], 0]), clock).cost


def _floor(prices: Prices, tree: Tree, weight: FloatArray, most_sites: int) -> float:
    """A core lies in one piece, and each site outside it depends on its last hop."""
    outside = np.sort(weight * prices.last_hop_miss(united=False))[:-most_sites].sum()
    return float(max(outside, np.sort(np.bincount(tree.piece, weight[tree.site]))[:-1].sum()))
