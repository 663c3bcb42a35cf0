"""Sources on any network, from a table of its most reliable routes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from graphrel.algorithms.model import FloatArray
from graphrel.algorithms.placement import search
from graphrel.algorithms.placement.any_route import TooTangled, union_cost
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import Choice, Placement, Problem
from graphrel.algorithms.placement.routes import Routes, RouteTree
from graphrel.algorithms.placement.united_sources import UnitedLosses

MOST_ROUTES = 3000**2  # a table of this many takes up to 600 MB
_MOST_STEPS_FOR_ALL_PAIRS = 10**9
_LEAST_SECONDS_TO_VALUE = 10.0  # a placement needs its value, however short the time limit is
_MOST_RESOLVED_COST = 14.0  # beyond it, the chance of a miss is too near 1 to rank placements


def place_on_mesh(problem: Problem, routes: Routes, clock: Clock) -> Placement | None:
    """The placement, or None if the table does not fit in memory or in the time."""
    size = len(problem.weight)
    if not problem.free and not problem.is_united:
        return value_of(Choice(problem.fixed, "fixed"), problem, routes, clock)
    roots = list(range(size)) if problem.is_united else _possible_sources(problem)
    if len(roots) * size > MOST_ROUTES:
        return None
    try:
        trees = list(_route_trees(roots, routes, clock))
    except OutOfTime:
        return None
    if not all(tree.proven for tree in trees):
        return None
    if problem.is_united:
        choice = _united(problem, routes, trees, clock)

        def routes_to(site: int) -> list[Iterable[int]]:
            tree = trees[site]
            return [tree.events_to(source) for source in choice.sources if tree.node[source] >= 0]

        best = np.array([tree.cost[choice.sources].min() for tree in trees])
        return _with_all_routes(Placement(choice, best), routes_to, routes, clock)
    cost = {root: tree.cost for root, tree in zip(roots, trees, strict=True)}
    choice = _superior(problem, cost, clock)
    return Placement(choice, np.min([cost[source] for source in choice.sources], axis=0))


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


def value_of(choice: Choice, problem: Problem, routes: Routes, clock: Clock) -> Placement:
    """What these sources reach, from their own routes alone."""
    clock = clock.anew(_LEAST_SECONDS_TO_VALUE)
    trees = [routes.tree_at(source, clock) for source in choice.sources]
    placement = Placement(choice, np.min([tree.cost for tree in trees], axis=0))
    if not all(tree.proven for tree in trees):
        placement = placement._replace(
            choice=choice._replace(proven=False),
            caveats=("Time ran out before every route was proven the most reliable.",),
            ceiling=problem.loss(placement.cost),
        )
    if problem.model == "standby" and problem.free and not placement.choice.proven:
        placement = placement._replace(ceiling=min(problem.loss(tree.cost) for tree in trees))
    if not problem.is_united:
        return placement

    def routes_to(site: int) -> list[Iterable[int]]:
        return [tree.events_to(site) for tree in trees if tree.node[site] >= 0]

    return _with_all_routes(placement, routes_to, routes, clock)


def _possible_sources(problem: Problem) -> list[int]:
    return [*problem.fixed, *problem.candidate.nonzero()[0].tolist()]


def _route_trees(roots: list[int], routes: Routes, clock: Clock) -> Iterator[RouteTree]:
    # The first tree loads what the search needs, and would spoil the estimate of its pace.
    yield routes.tree_at(roots[0], clock)
    check = clock.task("Finding routes", part=0.7)
    for done, root in enumerate(roots[1:], start=2):
        yield routes.tree_at(root, clock)
        check(done / len(roots))


def _superior(problem: Problem, cost: dict[int, FloatArray], clock: Clock) -> Choice:
    """From the cost of reaching each site, for each site that can be a source."""
    if not problem.free:
        return Choice(problem.fixed, "fixed")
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


def _united(problem: Problem, routes: Routes, trees: list[RouteTree], clock: Clock) -> Choice:
    cost = {site: trees[site].cost for site in _possible_sources(problem)}
    if problem.ranks_singles or not problem.free:
        return _superior(problem, cost, clock)
    # Greedy choice is blind for `min`, where one more source seldom helps every worst site.
    start = _superior(problem, cost, clock).sources if problem.objective == "min" else None
    one_more = UnitedLosses(problem, routes, trees)
    if start and problem.loss(np.min([cost[site] for site in start], axis=0)) > _MOST_RESOLVED_COST:
        return Choice(start, "superior", proven=False)
    if not one_more.is_exact:
        return search.swapped_greedy(problem, one_more, clock, start)
    return search.best_placement(problem, one_more, clock, start, one_more.excess)


def _with_all_routes(
    placement: Placement,
    routes_to: Callable[[int], list[Iterable[int]]],
    routes: Routes,
    clock: Clock,
) -> Placement:
    """From what the best route reaches to what all routes reach together."""
    cost = placement.cost.copy()
    is_done = np.zeros(len(cost), dtype=bool)
    check = clock.anew(_LEAST_SECONDS_TO_VALUE).task("Valuing the placement", all_or_nothing=False)
    with suppress(OutOfTime):
        for site in range(len(cost)):
            with suppress(TooTangled):
                cost[site] = min(cost[site], union_cost(routes_to(site), routes.event_cost))
                is_done[site] = True
            check((site + 1) / len(cost))
    if is_done.all():
        return placement._replace(cost=cost)
    caveat = (
        f"At {np.count_nonzero(~is_done):,} of the sites, the chance that any route works would "
        "take too long to work out. Only their best route is counted, so the value is too low."
    )
    choice = placement.choice._replace(proven=False)
    return Placement(choice, cost, (*placement.caveats, caveat), placement.ceiling)
