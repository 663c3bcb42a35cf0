"""The cuts that account for the harm of a network, once a choice is built."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.building.cut_weights import weigh
from graphrel.algorithms.building.likely_cuts import Cut, likely_cuts
from graphrel.algorithms.building.problem import NOTHING, Choice, Problem
from graphrel.algorithms.model import FloatArray

_STEP = 10.0  # between one least chance and the next
_DEEPEST = 1e-8  # of the harm: less likely cuts are not looked for
_ROUGH = 1e-4  # the same, where a rough list will do
_RAREST = 1e-40


class WeakSpots(NamedTuple):
    cuts: list[Cut]  # the heaviest first; none overshadows another
    weight: FloatArray
    floor: float  # a harm that the network certainly has, besides that of the cuts


def weak_spots(
    problem: Problem,
    choice: Choice,
    harm: float,
    missing: float,
    most: int,
    go_on: Callable[[], bool],
) -> WeakSpots:
    """Up to `most` cuts, which leave a share `missing` of the avoidable `harm` unexplained."""
    floor = problem.unavoidable if problem.customers is None else 0.0
    avoidable = min(max(harm - problem.unavoidable, 0.0), 1.0)
    least, best = max(avoidable * missing, _RAREST), WeakSpots([], np.zeros(0), floor)
    count = 0
    while True:
        cuts, complete = likely_cuts(problem, choice, least)
        is_enough = len(cuts) > 2 * most
        if len(cuts) > count:
            spots, before = _weighed(problem, cuts, floor), best.weight.sum()
            best = spots if spots.weight.sum() >= before else best
            # Where failures are common, the weights never add up to the harm.
            adds_little = spots.weight.sum() <= before + missing * avoidable / 10
            is_enough |= len(cuts) > 2 * count > 0 and adds_little
        is_enough |= floor + best.weight.sum() >= harm - missing * avoidable
        least, count = least / _STEP, len(cuts)
        if is_enough or not complete or least < max(_DEEPEST * avoidable, _RAREST) or not go_on():
            break
    tail = best.weight[::-1].cumsum()[::-1]
    count = min(int((tail > missing * avoidable / 2).sum()), most)
    return WeakSpots(best.cuts[:count], best.weight[:count], floor)


def rough_weak_spots(problem: Problem, most: int, go_on: Callable[[], bool]) -> WeakSpots:
    """Those of the network as it is, where its harm is not known."""
    least, spots = 1e-2, WeakSpots([], np.zeros(0), 0.0)
    while least > max(_ROUGH * spots.weight[spots.weight < math.inf].sum(), _RAREST):
        cuts, complete = likely_cuts(problem, NOTHING, least)
        if len(cuts) > len(spots.cuts):  # a site's own failure is a cut that no link crosses
            spots = _weighed(problem, [cut for cut in cuts if not _is_own(problem, cut)], 0.0)
        if not complete or len(cuts) > 4 * most or (len(spots.cuts) and not go_on()):
            break
        least /= _STEP
    return WeakSpots(spots.cuts[:most], spots.weight[:most], 0.0)


def _is_own(problem: Problem, cut: Cut) -> bool:
    return problem.model.link_count + int(cut.sites[0]) in cut.events


def chance_of(problem: Problem, cuts: list[Cut]) -> FloatArray:
    fails = problem.fails.tolist()
    return np.array([math.prod(map(fails.__getitem__, cut.events)) for cut in cuts])


def _weighed(problem: Problem, cuts: list[Cut], floor: float) -> WeakSpots:
    cuts = [cuts[index] for index in np.argsort(-chance_of(problem, cuts), kind="stable")]
    weight, shadows = weigh(problem, cuts)
    # Terminals that are apart are so at each of their pieces, and all of those must be known.
    counts = (np.diff(shadows.start) == 0) | np.isinf(weight)
    order = [index for index in np.argsort(-weight, kind="stable").tolist() if counts[index]]
    return WeakSpots([cuts[index] for index in order], weight[order], floor)
