"""The most reliable sources of any network.

Each kind of search is imported where it is chosen: on a small network, loading is most of the time.
"""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray, IntArray
from graphrel.algorithms.placement.clock import Clock
from graphrel.algorithms.placement.independent_routes import IndependentRoutes
from graphrel.algorithms.placement.on_mesh import choose_from_sample, place_on_mesh
from graphrel.algorithms.placement.problem import (
    MOST_RESOLVED_COST,
    Choice,
    Placement,
    Problem,
    Ties,
    cost_of_miss,
)
from graphrel.algorithms.placement.trees.rooted import (
    Tree,
    holds_every_link,
    spanning_tree,
    spans_all_routes,
)
from graphrel.algorithms.placement.valuing import value_of
from graphrel.algorithms.routing.prices import Prices
from graphrel.errors import NoSolutionError

_SIMPLIFIED = (
    "The network is too large, or the time too short, to search under the full model: the search "
    "paid for each group on each of its links. The value pays for each group once."
)
_SAMPLED = (
    "The network is too large, or the time too short, for a table of all routes. The search "
    "counted only each site's best route, from as many candidates as it could take."
)


class Sources(NamedTuple):
    sites: list[int]
    method: str
    cost: FloatArray  # of reaching each site
    is_reached: BoolArray  # by a route that can work, even if its chance is below any float
    proven: bool
    floor: float  # the best placement's loss is at least this
    ceiling: float | None  # and at most this, or else at most that of `sites`
    is_mesh: bool
    pieces: int
    caveats: tuple[str, ...]
    ties: Ties | None


def place_sources(model: FailureModel, problem: Problem, clock: Clock) -> Sources:
    prices = Prices.of(model)
    tree = spanning_tree(model.ends, prices.link, prices.site)
    is_mesh = not spans_all_routes(tree, model.ends, prices.link)
    piece, is_up = tree.piece[tree.position], np.isfinite(prices.site)
    if not (is_up[problem.fixed].any() or (problem.free and is_up[problem.candidate].any())):
        raise NoSolutionError("Every site where a source may stand is down.")
    searched = problem
    if problem.objective == "min":
        searched = problem._replace(weight=_within_reach(problem, piece, is_up).astype(np.float64))
    if problem.model == "rerouted" and holds_every_link(tree, prices.link):
        searched = searched._replace(model="united")  # a tree has no way round
    if searched.model == "rerouted":
        from graphrel.algorithms.placement.rerouted import place_rerouted

        placement = place_rerouted(model, searched, prices, clock)
    elif prices.shares_groups:
        placement = _with_sharing(searched, model, prices, None if is_mesh else tree, clock)
    else:
        placement = _without_sharing(searched, prices, None if is_mesh else tree, clock)

    (sites, method, proven, floor, is_tied), cost, caveats, ceiling, ties = placement
    is_reached = np.isin(piece, piece[sites]) & is_up
    if not proven and problem.objective == "min" and not searched.target.all():
        # No placement reaches every site, unless the single sources fall in just the right pieces.
        proven, floor, ceiling = problem.model != "standby", 0.0, np.inf
    if not proven:
        floor = max(floor, _floor(problem, prices, piece))
        proven = not caveats and floor >= problem.loss(cost)
    pieces = int(piece.max()) + 1
    ties = "singles" if is_tied else ties
    return Sources(
        sites, method, cost, is_reached, proven, floor, ceiling, is_mesh, pieces, caveats, ties
    )


def _with_sharing(
    problem: Problem, model: FailureModel, prices: Prices, tree: Tree | None, clock: Clock
) -> Placement:
    """The placement when a group that lies on several links is paid for once."""
    from graphrel.algorithms.placement.group_routes import GroupRoutes

    routes = GroupRoutes(model, are_unique=tree is not None and holds_every_link(tree, prices.link))
    if not problem.free:
        return value_of(Choice(problem.fixed, "fixed"), problem, routes, clock, {})
    if (placement := place_on_mesh(problem, routes, clock)) is not None:
        return placement
    sources = _without_sharing(problem, prices, tree, clock.part(0.5)).choice.sources
    placement = value_of(Choice(sources, "simplified", proven=False), problem, routes, clock, {})
    return placement._replace(caveats=(_SIMPLIFIED, *placement.caveats))


def _without_sharing(
    problem: Problem, prices: Prices, tree: Tree | None, clock: Clock
) -> Placement:
    """The placement when each link pays for all its groups. A mesh has no `tree`."""
    if tree is not None:
        from graphrel.algorithms.placement.on_tree import place_on_tree

        placement = place_on_tree(problem, tree, clock)
        # For most cases of united `min` a tree has no recurrence, and the table does better.
        if placement.choice.proven or problem.objective == "sum":
            return placement
        return place_on_mesh(problem, IndependentRoutes(prices), clock) or placement
    routes = IndependentRoutes(prices)
    if not problem.free:
        return value_of(Choice(problem.fixed, "fixed"), problem, routes, clock, {})
    if (full := place_on_mesh(problem, routes, clock)) is not None:
        return full
    choice = choose_from_sample(problem, routes, clock.part(0.7))
    placement = value_of(choice, problem, routes, clock, {})
    if placement.choice.method != "sample":
        return placement
    return placement._replace(caveats=(_SAMPLED, *placement.caveats))


def _within_reach(problem: Problem, piece: IntArray, is_up: BoolArray) -> BoolArray:
    """The most sites that the sources can reach at all: a piece each, the largest first.

    If that is not all, every placement has a least reach of 0, and only these can tell them apart.
    """
    size = np.bincount(piece, is_up)
    held = np.unique(piece[problem.fixed])
    open_pieces = np.unique(piece[problem.candidate])
    free = problem.free
    if problem.model == "standby" and free:
        held, free = held[:0], 1  # each source is judged alone
    open_pieces = np.setdiff1d(open_pieces, held)
    largest = open_pieces[np.argsort(-size[open_pieces], kind="stable")[:free]]
    return np.isin(piece, np.concatenate([held, largest])) & is_up


def _floor(problem: Problem, prices: Prices, piece: IntArray) -> float:
    """A loss that no placement avoids: all sites but k depend on their last hop."""
    as_source = -np.expm1(-prices.site)
    miss = prices.last_hop_miss(problem.is_united)
    miss[problem.fixed] = as_source[problem.fixed]
    gain = problem.weight * (miss - as_source) if problem.objective == "sum" else miss
    best = problem.best_open(-gain, [], problem.free)
    miss[best] = as_source[best]
    if problem.objective == "min":
        return min(float(cost_of_miss(miss).max()), MOST_RESOLVED_COST)
    beyond_k_pieces = np.sort(np.bincount(piece, problem.weight))[: -problem.k].sum()
    return float(max(problem.weight @ miss, beyond_k_pieces))
