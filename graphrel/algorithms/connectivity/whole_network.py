"""Reliability and its slopes for a whole network: reduce, solve the parts, put them together."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.connectivity.budget import Budget
from graphrel.algorithms.connectivity.chance import CERTAIN, IMPOSSIBLE, Bounds, Chance
from graphrel.algorithms.connectivity.frontier.slopes import LEAST, LIKELY, MOST
from graphrel.algorithms.connectivity.one_part import PartSolver
from graphrel.algorithms.connectivity.reduction import Reduced, pass_back, reduce_network
from graphrel.algorithms.connectivity.wide.local_bounds import local_slopes
from graphrel.algorithms.connectivity.wide.sampling import Estimate, estimate
from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray

_SWEEP_SHARE = 0.8  # of the time, where sampling or a search for cuts comes after
_SAMPLING_SEES = 1e-4  # a gap narrower than this is beyond what sampling can tell
_SAFETY = 1e-11  # of a bound's smaller side, for the rounding in sums of many terms


class Answer(NamedTuple):
    bounds: Bounds
    method: str
    limit: str | None = None  # unless exact: "time", "memory", "width" or "tolerance"
    estimate: Estimate | None = None


NEVER = Answer(Bounds.exactly(IMPOSSIBLE), "reduction")


def solve(model: FailureModel, terminal: BoolArray, budget: Budget) -> Answer:
    """The chance that the terminals are up and joined."""
    reduced = reduce_network(model, terminal, keep_certain=False)
    if reduced is None or reduced.all_required.works == 0:
        return NEVER
    solvers = _solvers(reduced, budget, ranking=False)
    if all(solver.exact for solver in solvers):
        return _together(reduced, solvers)
    _improve(solvers, budget, _SWEEP_SHARE if _worth_sampling(solvers, budget) else 1.0)
    answer = _together(reduced, solvers)
    vague = _worth_sampling(solvers, budget)
    if not vague or answer.bounds.gap < _SAMPLING_SEES * answer.bounds.high.works:
        return answer
    sampled = estimate([each.part for each in vague], reduced.chance, budget.go_on)
    rest = _together(reduced, [each for each in solvers if each not in vague]).bounds
    least, most = answer.bounds.low.works, answer.bounds.high.works
    value, lower, upper = (
        min(max(figure * factor.works, least), most)
        for figure, factor in zip(sampled[:3], (rest.low, rest.low, rest.high), strict=True)
    )
    if upper - lower > (most - least) / 2:  # too few samples to add anything
        return answer
    return answer._replace(estimate=sampled._replace(value=value, lower=lower, upper=upper))


def solve_with_slopes(
    model: FailureModel, terminal: BoolArray, budget: Budget
) -> tuple[Answer, FloatArray]:
    """As `solve`, and the slopes of the links, sites and groups, in the columns of `slopes`."""
    events = model.link_count + model.site_count + model.group_count
    reduced = reduce_network(model, terminal, keep_certain=True)
    if reduced is None:
        return NEVER, np.zeros((events, 3))
    solvers = _solvers(reduced, budget, ranking=True)
    _improve(solvers, budget, _SWEEP_SHARE)
    # The reliability is a product, so a factor's slope is the product of all the others.
    required = reduced.required.nonzero()[0]
    factors = np.ones((len(required) + len(solvers) + 2, 3))
    factors[1 : len(required) + 1] = reduced.chance[required, :1]
    for row, solver in enumerate(solvers, len(required) + 1):
        low, high = solver.bounds.low.works, solver.bounds.high.works
        factors[row] = low, low, high
    others = factors[:-2].cumprod(axis=0) * factors[:1:-1].cumprod(axis=0)[::-1]
    slope = np.zeros((len(reduced.chance), 3))
    slope[required] = others[: len(required)]
    for solver, rest in zip(solvers, others[len(required) :], strict=True):
        slope[solver.part.events] = _part_slopes(solver, reduced.chance) * rest
    pass_back(reduced.chance, reduced.recipe, slope)
    return _together(reduced, solvers), np.minimum(slope[:events], 1.0)


def _part_slopes(solver: PartSolver, chance: FloatArray) -> FloatArray:
    slope = solver.slope
    if slope is None:
        slope = np.zeros((len(solver.part.events), 3))
        slope[:, MOST] = 1.0
    if solver.is_vague:
        nearby = local_slopes(solver.part, chance[solver.part.events]) * solver.bounds.low.works
        slope[: len(nearby), LIKELY] = np.maximum(slope[: len(nearby), LIKELY], nearby)
    if not solver.exact:
        # No event can win more than all that may be lost.
        fails = np.maximum(chance[solver.part.events, 1], math.ulp(1))
        slope[:, MOST] = np.minimum(slope[:, MOST], (solver.bounds.low.fails + math.ulp(1)) / fails)
        slope[:, LIKELY] = np.minimum(slope[:, LIKELY], slope[:, MOST])
        slope[:, LEAST] = np.minimum(slope[:, LEAST], slope[:, LIKELY])
    return np.maximum(slope, 0.0)


def _solvers(reduced: Reduced, budget: Budget, ranking: bool) -> list[PartSolver]:
    """A solver for each part, with its first answer and its share of the tolerance."""
    links = sum(part.link_count for part in reduced.parts)
    return [
        PartSolver(
            part, reduced.chance, budget, budget.tolerance * part.link_count / links, ranking
        )
        for part in reduced.parts
    ]


def _improve(solvers: list[PartSolver], budget: Budget, share: float) -> None:
    """Share the time among the open parts. What a small one leaves goes to the larger ones."""
    waiting = [solver for solver in solvers if not solver.exact]
    waiting.sort(key=lambda solver: solver.part.link_count)
    sizes = [solver.part.link_count for solver in waiting]
    for solver, left in zip(waiting, [*accumulate(sizes[::-1])][::-1], strict=True):
        seconds = budget.until(share) * solver.part.link_count / left
        solver.improve(seconds)


def _worth_sampling(solvers: list[PartSolver], budget: Budget) -> list[PartSolver]:
    vague = [solver for solver in solvers if solver.is_vague]
    gap = sum(solver.bounds.gap for solver in vague)
    return vague if gap > max(budget.tolerance, _SAMPLING_SEES) else []


def _together(reduced: Reduced, solvers: list[PartSolver]) -> Answer:
    bounds, limit, widest = Bounds.exactly(reduced.all_required), None, -math.inf
    for solver in solvers:
        bounds = bounds.both(solver.bounds)
        if not solver.exact and solver.bounds.gap > widest:
            limit, widest = solver.limit, solver.bounds.gap
    method = max(solvers, key=lambda each: each.part.link_count).method if solvers else "reduction"
    return certified(bounds, method, limit)


def certified(bounds: Bounds, method: str, limit: str | None) -> Answer:
    if limit:
        return Answer(Bounds(_nudged(bounds.low, -1), _nudged(bounds.high, 1)), method, limit)
    return Answer(Bounds.exactly(_nudged(bounds.low, 0)), method)


def _nudged(chance: Chance, direction: int) -> Chance:
    """Moved outward past any rounding, with its larger side taken from the smaller."""
    if chance.fails == 0:
        return CERTAIN
    if chance.fails < 0.5:
        fails = chance.fails * (1 - direction * _SAFETY)
        works = 1 - fails
        return Chance(min(math.nextafter(works, works + direction), 1.0), fails)
    works = chance.works * (1 + direction * _SAFETY)
    return Chance(works, 1 - works)
