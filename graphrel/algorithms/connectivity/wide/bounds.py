"""From the terms to certified bounds: on a part's reliability, or on every site's reach."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.budget import Budget
from graphrel.algorithms.connectivity.chance import Bounds, Chance
from graphrel.algorithms.connectivity.wide.branching import CUT, Found
from graphrel.algorithms.connectivity.wide.ordered import Ordered
from graphrel.algorithms.connectivity.wide.overlaps import Distinct
from graphrel.algorithms.connectivity.wide.routes import DOWN, FREE, LOOKS, REACHED, Scratch, search
from graphrel.algorithms.connectivity.wide.terms import Terms
from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray, IntArray

_CLOSE = 1e-3  # open cases of this share of the answer are not worth more time
_SAFETY = 1e-10  # for the rounding in sums of many terms
_MOST_LOOKS = 20_000_000  # to find the sites behind the cuts


def part_bounds(
    terms: Terms, seconds: float, budget: Budget, tolerance: float
) -> tuple[Bounds, FloatArray]:
    """Bounds on the reliability, and each event's least, likely and most slope."""
    net = terms.net
    terms.deepen(
        seconds, lambda: max(_CLOSE * terms.table[:, CUT].sum(), tolerance / 2), budget.go_on
    )
    cuts = Distinct.of(terms.cuts.events, net.chance)
    least, masses = float(cuts.share.sum()), np.minimum(terms.masses, 1.0)
    most = min(float(masses.sum()), 1.0)
    low = Chance(1 - most, most)
    if net.terminal.all():  # the terms can then only help each other (Harris's inequality)
        with np.errstate(divide="ignore"):
            log_works = float(np.log1p(-masses).sum())
        low = Chance(float(np.exp(log_works)), 0.0 - float(np.expm1(log_works)))

    # With an event made perfect, the cuts without it remain, and nothing else but the open cases.
    works, fails = net.chance.T
    likely, whole = (cuts.by_event(each, len(works)) for each in (cuts.share, cuts.all_down))
    others = cuts.all_down.sum() * (1 + _SAFETY) - whole + terms.open / np.maximum(works, 1e-300)
    gains = np.column_stack([least - others, likely, low.fails * (1 + _SAFETY) - (least - likely)])
    slope = np.tile([0.0, 0.0, 1.0], (len(works), 1))
    can_fail = fails > 0
    slope[can_fail] = np.clip(gains[can_fail], 0, fails[can_fail, None]) / fails[can_fail, None]
    slope[works == 0, 0] = 0.0  # what it would do if it worked was never looked at
    return Bounds(low, Chance(1 - least, least)), slope


class SiteBounds(NamedTuple):
    least: FloatArray  # each site's unavailability is certified to lie between these two
    most: FloatArray
    outages: FloatArray  # by site, in the unit of the rates; an estimate
    gain: FloatArray  # by event, in the unit of the weights; an estimate


def site_bounds(
    model: FailureModel,
    hubs: BoolArray,
    budget: Budget,
    seconds: float,
    *,
    weights: FloatArray | None = None,
    rates: FloatArray | None = None,
    executor: Executor | None = None,
) -> SiteBounds:
    """A site is unreached only behind a cut, or in an open case, which may take any site."""
    terms = Terms(net := Ordered.of_model(model, hubs), executor)
    fails, others = net.chance[:, 1], slice(net.sources, None)

    def enough() -> float:
        typical = np.median(terms.table[others, CUT]) if len(net.site) > net.sources else 0.0
        return max(_CLOSE * float(typical), budget.tolerance / 2)

    terms.deepen(seconds, enough, budget.go_on)
    cuts = Distinct.of(terms.cuts.events, net.chance)
    weights = np.zeros(model.site_count) if weights is None else weights
    rates = np.zeros(len(fails)) if rates is None else rates
    repairs = np.append(rates / np.where(fails > 0, fails, 1), 0.0)[cuts.events].sum(axis=1)
    rows = np.argsort(cuts.number, kind="stable")
    found, number = Found._make(column[rows] for column in terms.cuts), cuts.number[rows]
    figures, behind = np.zeros((len(net.site), 3)), np.zeros(len(cuts.share))
    shares = np.column_stack([cuts.share, cuts.share * repairs])
    done = _spread(net, Scratch.of(net), found, number, shares, weights[net.site], figures, behind)
    figures[others, 0] += terms.open + found.mass[done:].sum()
    gain = cuts.by_event(cuts.share * behind, len(fails))

    own = model.link_count + net.site[: net.sources]  # a hub is reached whenever it is up
    figures[: net.sources] = np.column_stack([fails[own], fails[own], rates[own]])
    gain[own] += fails[own] * weights[net.site[: net.sources]]
    everyone = np.tile([1.0, 1.0, 0.0], (model.site_count, 1))
    everyone[net.site] = figures * [1 + _SAFETY, 1 - _SAFETY, 1]
    most, least, outages = everyone.T
    return SiteBounds(least, np.minimum(most, 1.0), outages, gain)


@kernel
def _spread(
    net: Ordered,
    scratch: Scratch,
    found: Found,
    number: IntArray,
    shares: FloatArray,
    weights: FloatArray,
    figures: FloatArray,
    behind: FloatArray,
) -> int:
    """Add each cut's mass, share and outages to the sites behind it. Gives how many were done.

    Several terms can have the same cut, one after another. Its share counts once for a site.
    """
    last_cut = np.full(len(figures), -1)
    for row in range(len(number)):
        if scratch.count[LOOKS] > _MOST_LOOKS:
            return row
        for event in found.events[row]:
            if event >= 0:
                scratch.state[event] = DOWN
        scratch.queue[0] = found.site[row]
        search(net, scratch, 1, DOWN, DOWN)
        for position in range(scratch.count[REACHED]):
            site = scratch.queue[position]
            figures[site, 0] += found.mass[row]
            if last_cut[site] != number[row]:
                last_cut[site] = number[row]
                figures[site, 1] += shares[number[row], 0]
                figures[site, 2] += shares[number[row], 1]
                behind[number[row]] += weights[site]
        for event in found.events[row]:
            scratch.state[event] = FREE
    return len(number)
