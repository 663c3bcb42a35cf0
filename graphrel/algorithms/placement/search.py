"""Searches that need only one thing of a network: the loss with each site as one more source."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from graphrel.algorithms.model import FloatArray
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import Choice, Problem

OneMore = Callable[[Sequence[int]], FloatArray]

_MOST_SETS = 10**8  # even without a time limit
_ROUNDING = 1e-12  # a swap must gain this share of the loss, or swaps could go round for ever


def rank_singles(problem: Problem, losses: FloatArray, method: str) -> Choice:
    """The fixed sources, then the best single sources in order."""
    return Choice([*problem.fixed, *problem.best_open(losses, [], problem.free)], method)


def best_placement(
    problem: Problem, one_more: OneMore, clock: Clock, start: list[int] | None = None
) -> Choice:
    """The best of all placements, if there is time to try them; else greedy choice and swaps."""
    known = swapped_greedy(problem, one_more, clock, start)
    candidates = problem.candidate.nonzero()[0].tolist()
    sets = math.comb(len(candidates) - 1, problem.free - 1)
    if sets > _MOST_SETS:
        return known
    check = clock.task("Trying every placement")
    least, best = _loss(known.sources, one_more), known.sources
    try:
        for done, others in enumerate(combinations(candidates[:-1], problem.free - 1), start=1):
            sources = [*problem.fixed, *others]
            losses = one_more(sources)
            [last] = problem.best_open(losses, others)
            if losses[last] < least:
                least, best = losses[last], [*sources, last]
            check(done / sets)
    except OutOfTime:
        return known
    return Choice(best, "exhaustive")


def swapped_greedy(
    problem: Problem, one_more: OneMore, clock: Clock, start: list[int] | None = None
) -> Choice:
    """Add the best source until there are k, unless a `start` is given; then swap while it pays."""
    sources, floor = _greedy(problem, one_more, clock) if start is None else (list(start), 0.0)
    first, unmoved, turn = len(problem.fixed), 0, 0
    check = clock.task("Swapping sources", all_or_nothing=False)
    with suppress(OutOfTime):
        while unmoved < problem.free:
            check(unmoved / problem.free)
            slot = first + turn % problem.free
            others = sources[:slot] + sources[slot + 1 :]
            losses = one_more(others)
            [best] = problem.best_open(losses, others)
            if losses[best] < losses[sources[slot]] * (1 - _ROUNDING):
                sources[slot], unmoved = best, 0
            unmoved, turn = unmoved + 1, turn + 1
        check(1)
        floor = max(floor, _floor(problem, _loss(sources, one_more), one_more(sources)))
    return Choice(sources, "greedy-swaps", proven=False, floor=floor)


def _greedy(problem: Problem, one_more: OneMore, clock: Clock) -> tuple[list[int], float]:
    sources, floor = list(problem.fixed), 0.0
    losses = one_more(sources)
    check = clock.task("Adding sources", all_or_nothing=False)
    with suppress(OutOfTime):
        while len(sources) < problem.k - 1:
            check(len(sources) / problem.k)
            sources += problem.best_open(losses, sources)
            loss, losses = losses[sources[-1]], one_more(sources)
            floor = max(floor, _floor(problem, loss, losses))
        check(1)
    return sources + problem.best_open(losses, sources, problem.k - len(sources)), floor


def _loss(sources: list[int], one_more: OneMore) -> float:
    return float(one_more(sources[:-1])[sources[-1]])


def _floor(problem: Problem, loss: float, losses: FloatArray) -> float:
    """The sum is submodular: sources that are added together gain no more than each does alone."""
    if problem.objective == "min":
        return 0.0
    gains = np.sort(np.maximum(loss - losses[problem.candidate], 0))
    return float(loss - gains[-problem.free :].sum())
