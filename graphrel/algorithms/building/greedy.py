"""One link at a time, always the one that gains the most. The cuts spare most of the valuing."""

import math
from collections.abc import Callable

import numpy as np

from graphrel.algorithms.building.cut_weights import crossings
from graphrel.algorithms.building.problem import Choice
from graphrel.algorithms.building.valuation import TIE, Valuer
from graphrel.algorithms.building.weak_spots import WeakSpots
from graphrel.algorithms.model import BoolArray

_FREE = 1e-30  # what a link that costs nothing is taken to cost


def next_link(
    value: Valuer,
    choice: Choice,
    spots: WeakSpots,
    fitting: BoolArray,
    for_its_cost: bool,
    go_on: Callable[[], bool],
) -> int | None:
    """The best `fitting` candidate, if any helps. Without time to `go_on`, the likeliest."""
    problem, now = value.problem, value(choice).bounds.low
    across = crossings(problem, spots.cuts)
    apart = np.isinf(spots.weight)
    finite = np.where(apart, 0.0, spots.weight)
    joins = np.bincount(across.item, apart[across.owner], len(fitting))
    saved = np.bincount(across.item, finite[across.owner], len(fitting))
    least_harm = spots.floor + np.where(joins < apart.sum(), math.inf, finite.sum() - saved)
    price = np.maximum(problem.cost, _FREE) if for_its_cost else np.ones(len(fitting))
    most = np.array([problem.chance_of(harm).above(now) for harm in least_harm]) / price
    # What no known cut explains could be any candidate's gain, but it is seldom a cheap one's.
    order = np.lexsort((problem.cost, -most, -saved / price))

    best, to_beat = None, 0.0
    for candidate in order[fitting[order]].tolist():
        if most[candidate] > to_beat:
            gain = value(choice | {candidate}).bounds.low.above(now)
            if gain > TIE * min(now) and gain / price[candidate] > to_beat:
                best, to_beat = candidate, gain / price[candidate]
            if not go_on():
                break
    if best is None and (joining := (fitting & (joins > 0)).nonzero()[0]).size:
        return int(joining[problem.cost[joining].argmin()])
    return best
