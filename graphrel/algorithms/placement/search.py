"""Searches that need only one thing of a network: the loss with each site as one more source."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import cycle
from typing import Protocol

import numpy as np

from graphrel.algorithms.model import FloatArray, IntArray, Progress
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import Choice, Problem

OneMore = Callable[[Sequence[int]], FloatArray]


class Excess(Protocol):
    """As OneMore, for the sum over the targets of what each loses `beyond` a given loss.

    That sum is submodular, as the least reach is not, and is 0 where no target loses more.
    """

    def __call__(self, sources: Sequence[int], beyond: float) -> FloatArray: ...


_MOST_STEPS = 10**8  # even without a time limit
_SHAKEN_STEPS = 400  # counted, not timed, so that the answer is the same on every machine
_AIM = 0.8  # the share of the best loss so far that a new start aims for
_ROUNDING = 1e-12  # a swap must gain this share of the loss, or swaps could go round for ever


def rank_singles(problem: Problem, losses: FloatArray, method: str) -> Choice:
    """The fixed sources, then the best single sources in order."""
    if problem.k == 1:  # without a sort, and so in linear time
        return Choice(problem.best_open(losses, []), method)
    ranked = problem.best_open(losses, [], problem.free + 1)
    taken, rivals = ranked[: problem.free], losses[ranked[problem.free :]]
    is_tied = bool((rivals <= losses[taken[-1]] * (1 + _ROUNDING)).any())
    return Choice([*problem.fixed, *taken], method, is_tied=is_tied)


def best_placement(
    problem: Problem,
    one_more: OneMore,
    clock: Clock,
    start: list[int] | None = None,
    excess: Excess | None = None,
) -> Choice:
    """The best of all placements, if there is time to prove it; else the best that swaps find."""
    known = swapped_greedy(problem, one_more, clock, start)
    if _steps(int(problem.candidate.sum()), problem.free) <= _MOST_STEPS:
        with suppress(OutOfTime):
            check = clock.task("Proving the best placement")
            best = _branch_and_bound(problem, one_more, excess, known.sources, check)
            return Choice(best, "branch-and-bound")
    return known._replace(sources=_shaken(problem, one_more, excess, known.sources, clock))


def swapped_greedy(
    problem: Problem, one_more: OneMore, clock: Clock, start: list[int] | None = None
) -> Choice:
    """Add the best source until there are k, unless a `start` is given; then swap while it pays."""
    sources, floor = _greedy(problem, one_more, clock) if start is None else (list(start), 0.0)
    check = clock.task("Swapping sources", all_or_nothing=False)
    with suppress(OutOfTime):
        for share in _swap(problem, one_more, sources):
            check(share)
        check(1)
        floor = max(floor, _floor(problem, _loss(sources, one_more), one_more(sources)))
    return Choice(sources, "greedy-swaps", proven=False, floor=floor)


def _swap(problem: Problem, one_more: OneMore, sources: list[int]) -> Iterator[float]:
    """Move each source in turn to its best site, until none moves. Yields before each step."""
    unmoved, slots = 0, cycle(range(len(problem.fixed), problem.k))
    while unmoved < problem.free:
        yield unmoved / problem.free
        slot = next(slots)
        others = sources[:slot] + sources[slot + 1 :]
        losses = one_more(others)
        [best] = problem.best_open(losses, others)
        if losses[best] < losses[sources[slot]] * (1 - _ROUNDING):
            sources[slot], unmoved = best, 0
        unmoved += 1


def _shaken(
    problem: Problem, one_more: OneMore, excess: Excess | None, best: list[int], clock: Clock
) -> list[int]:
    """Move two sources at random and swap again, over and over.

    United sources gain by standing on opposite sides, so single swaps often get stuck.
    """
    rng, least, steps = np.random.default_rng(0), _loss(best, one_more), 0
    check = clock.task("Trying other starts", all_or_nothing=False)
    with suppress(OutOfTime):
        while steps < _SHAKEN_STEPS:
            sources = [*problem.fixed, *rng.permutation(best[len(problem.fixed) :]).tolist()]
            for slot in range(problem.k - min(2, problem.free), problem.k):
                others = sources[:slot] + sources[slot + 1 :]
                [sources[slot]] = problem.best_open(rng.random(len(problem.weight)), others)
            guides = [one_more]
            if excess is not None and problem.objective == "min":
                # The least reach is flat where several sites share it; their excess is not.
                guides.insert(0, partial(excess, beyond=_AIM * least))
            for guide in guides:
                for _ in _swap(problem, guide, sources):
                    steps += 1
                    check(min(steps / _SHAKEN_STEPS, 0.99))
            if (loss := _loss(sources, one_more)) < least:
                least, best = loss, sources
        check(1)
    return best


def _branch_and_bound(
    problem: Problem, one_more: OneMore, excess: Excess | None, best: list[int], check: Progress
) -> list[int]:
    """A branch has its sources so far, and the sites that it may still add."""
    least, branches = _loss(best, one_more), [(problem.fixed, problem.candidate.nonzero()[0])]
    done, to_do = 0, _steps(len(branches[0][1]), problem.free)
    while branches:
        sources, sites = branches.pop()
        left = problem.k - len(sources)
        done, to_do = done + 1, to_do - _steps(len(sites), left)
        if left == 1:
            losses = one_more(sources)[sites]
            if losses.min() < least:
                least, best = losses.min(), [*sources, int(sites[losses.argmin()])]
        else:
            sites, worth_trying = _ranked(problem, one_more, excess, sources, sites, least)
            for rank in range(worth_trying):
                branches.append(([*sources, int(sites[rank])], sites[rank + 1 :]))
                to_do += _steps(len(sites) - rank - 1, left - 1)
        check(done / (done + to_do))
    return best


def _steps(sites: int, sources: int) -> int:
    """How many branches it takes to place these sources, if no bound helps."""
    return math.comb(sites, sources - 1)


def _ranked(
    problem: Problem,
    one_more: OneMore,
    excess: Excess | None,
    sources: list[int],
    sites: IntArray,
    least: float,
) -> tuple[IntArray, int]:
    """The sites by falling gain, and how many of them could, with later ones, beat `least`."""
    left = problem.k - len(sources)
    if problem.objective == "sum":
        losses, goal = one_more(sources), least * (1 - _ROUNDING)
    elif excess is not None:
        losses = excess(sources, least * (1 - _ROUNDING))
        goal = 1e-9 * losses[sites].max()  # no excess at all, but for rounding
    else:
        return sites, len(sites) - left + 1
    sites = sites[np.argsort(losses[sites], kind="stable")]
    if len(sources) == len(problem.fixed):
        return sites, len(sites) - left + 1
    loss = losses[sources[-1]]
    floors = loss - np.convolve(loss - losses[sites], np.ones(left), "valid")
    return sites, int(np.count_nonzero(floors <= goal + _ROUNDING * loss))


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
    return float(loss * (1 - _ROUNDING) - gains[-problem.free :].sum())
