"""Sources on any network, from a table of its most reliable routes."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from graphrel.algorithms.model import FloatArray
from graphrel.algorithms.placement import search
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import MOST_RESOLVED_COST, Choice, Placement, Problem
from graphrel.algorithms.placement.route_trees import Routes, RouteTree, seen_from
from graphrel.algorithms.placement.united_sources import UnitedLosses
from graphrel.algorithms.placement.valuing import value_of

MOST_ROUTES = 3000**2  # a table of this many takes up to 600 MB
_MOST_STEPS_FOR_ALL_PAIRS = 10**9


def place_on_mesh(problem: Problem, routes: Routes, clock: Clock) -> Placement | None:
    """The placement, or None if the table does not fit in memory or in the time."""
    sources, is_joint = _possible_sources(problem), problem.is_united and not problem.ranks_singles
    targets = problem.target.nonzero()[0].tolist() if is_joint else []
    roots = sorted({*sources, *(targets if routes.is_symmetric else ())})
    if max(len(roots), len(targets)) * len(problem.weight) > MOST_ROUTES:
        return None
    try:
        trees = _route_trees(roots, routes, clock.part(0.7))
        known = {source: trees[source] for source in sources}
        if not routes.is_symmetric:
            trees = _at_targets(targets, known, clock.part(0.7))
    except OutOfTime:
        return None
    if is_joint:
        losses = UnitedLosses(problem, routes, [trees[target] for target in targets])
        choice = _united(problem, losses, known, clock.part(0.9))
    else:
        choice = _superior(problem, {site: tree.cost for site, tree in known.items()}, clock)
    return value_of(choice, problem, routes, clock, known)


def choose_from_sample(problem: Problem, routes: Routes, clock: Clock) -> Choice:
    """The best superior sources among as many candidates as memory and time allow."""
    size = len(problem.weight)
    shuffled = np.random.default_rng(0).permutation(problem.candidate.nonzero()[0]).tolist()
    roots = [*problem.fixed, *shuffled][: max(problem.k, MOST_ROUTES // size)]
    cost = {root: routes.tree_at(root, clock).cost for root in roots[: problem.k]}
    check = clock.task("Finding routes", part=0.5, all_or_nothing=False)
    with suppress(OutOfTime):
        for root in roots[problem.k :]:
            check(len(cost) / len(roots))
            cost[root] = routes.tree_at(root, clock).cost
        check(1)
    sampled = problem.candidate & np.isin(np.arange(size), list(cost))
    choice = _superior(problem._replace(candidate=sampled), cost, clock)
    if (sampled == problem.candidate).all() and (problem.ranks_singles or not problem.is_united):
        return choice
    return Choice(choice.sources, "sample", proven=False)


def _possible_sources(problem: Problem) -> list[int]:
    return [*problem.fixed, *problem.candidate.nonzero()[0].tolist()]


def _route_trees(roots: list[int], routes: Routes, clock: Clock) -> dict[int, RouteTree]:
    # The first tree loads what the search needs, and would spoil the estimate of its pace.
    trees = {roots[0]: routes.tree_at(roots[0], clock.part(0.5))}
    check = clock.task("Finding routes")
    for done, root in enumerate(roots, start=1):
        trees[root] = trees.get(root) or routes.tree_at(root, clock)
        if not trees[root].proven:
            check(1)
            raise OutOfTime
        check(done / len(roots))
    return trees


def _at_targets(
    targets: list[int], known: dict[int, RouteTree], clock: Clock
) -> dict[int, RouteTree]:
    trees, check = {}, clock.task("Comparing routes")
    for done, target in enumerate(targets, start=1):
        trees[target] = seen_from(target, known)
        check(done / len(targets))
    return trees


def _superior(problem: Problem, cost: dict[int, FloatArray], clock: Clock) -> Choice:
    """From the cost of reaching each site, for each site that can be a source."""
    candidates = problem.candidate.nonzero()[0]
    losses = np.full(len(problem.weight), np.inf)
    if problem.ranks_singles:
        losses[candidates] = [problem.loss(cost[site]) for site in candidates.tolist()]
        return search.rank_singles(problem, losses, "single")
    is_sum, target = problem.objective == "sum", problem.target
    lost = np.array([cost[site][target] for site in _possible_sources(problem)])
    if is_sum:
        lost = problem.weight[target] * -np.expm1(-lost)
    fixed, lost = np.split(lost, [len(problem.fixed)])
    lost = np.minimum(lost, fixed.min(axis=0, initial=np.inf))

    def rows_of(sources: Sequence[int]) -> list[int]:
        return [int(row) for row in np.searchsorted(candidates, sources[len(problem.fixed) :])]

    def one_more(sources: Sequence[int]) -> FloatArray:
        served = np.minimum(lost, lost[rows_of(sources)].min(axis=0, initial=np.inf))
        losses[candidates] = served.sum(axis=1) if is_sum else served.max(axis=1)
        return losses.copy()

    if problem.free == 1 or (
        problem.free == 2 and len(lost) * lost.size <= _MOST_STEPS_FOR_ALL_PAIRS
    ):
        return search.best_placement(problem, one_more, clock)
    from graphrel.algorithms.placement import superior_programs  # SciPy's solvers load slowly

    known = search.swapped_greedy(problem, one_more, clock)
    solve = superior_programs.solve_median if is_sum else superior_programs.solve_centre
    rows, proven, floor = solve(lost, rows_of(known.sources), clock)
    sources = [*problem.fixed, *candidates[rows].tolist()]
    return Choice(sources, "integer-program", proven, max(floor, known.floor))


def _united(
    problem: Problem, one_more: UnitedLosses, known: dict[int, RouteTree], clock: Clock
) -> Choice:
    cost = {site: tree.cost for site, tree in known.items()}
    # Greedy choice is blind for `min`, where one more source seldom helps every worst site.
    start = (
        _superior(problem, cost, clock.part(0.5)).sources if problem.objective == "min" else None
    )
    if start and problem.loss(np.min([cost[site] for site in start], axis=0)) > MOST_RESOLVED_COST:
        return Choice(start, "superior", proven=False)
    if not one_more.is_exact:
        return search.swapped_greedy(problem, one_more, clock, start)
    return search.best_placement(problem, one_more, clock, start, one_more.excess)
