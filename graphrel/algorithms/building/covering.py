"""The covering program: choose candidates that cross the heavy cuts. Its optimum is a true bound.

With x for the candidates built and y for the cuts that are paid for, each known cut gives

    y(the cut) + Σ y(those that overshadow it) ≥ 1 − Σ p(c) x(c), over the candidates c across it,

and Σ weight · y is at most the harm. That holds with p = 1 for any set of working candidates, and
so on average with their own probabilities p. A candidate's groups and ends are events like any
other: it does not cross a cut that holds one of them.

Where candidates bridge gaps between pieces, their own failures are cuts as likely as any, which
that average would merge into one. There p is 1, and their own events stand in the cuts instead.
"""

import heapq
import math
from collections.abc import Collection
from itertools import combinations

import numpy as np

from graphrel.algorithms.building.cut_weights import crossings, customers_of, packed, weigh
from graphrel.algorithms.building.likely_cuts import Cut, likely_cuts
from graphrel.algorithms.building.problem import NOTHING, Choice, Problem, stretched
from graphrel.algorithms.building.program import Program, Proposal
from graphrel.algorithms.building.weak_spots import chance_of
from graphrel.algorithms.model import IntArray

# HiGHS's tolerances are absolute, near 1e-6, and a harm may be 1e-12. So the harm to beat is made
# this large, no term is let grow far beyond it, and the bound is lowered by a margin.
_SCALE = 1e3
_HEAVIEST = 16.0  # times the harm to beat
_MARGIN = 2e-5  # of the harm to beat
_SMALLEST = 1e-6  # coefficient
_COST_SCALE = 1e6
_MOST_SPELT_OUT = 1500  # cuts with candidates in them, made from those of one choice
_FEW_ACROSS = 16  # candidates across a gap: then each pair of them is spelt out too

Key = tuple[tuple[int, ...], bytes]


class Covering:
    """The cuts learnt so far. Those with the same events and customers share one y."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._number: dict[Key, int] = {}
        self._cuts: list[Cut] = []  # one for each y
        self._rows: dict[tuple[int, bytes], IntArray] = {}  # (y, its candidates) -> the candidates
        self._first: list[int] = []
        gaps = [cut for cut in likely_cuts(problem, NOTHING, 1.0)[0] if not cut.events]
        self._has_gaps = len(crossings(problem, gaps).item) > 0

    def learn(self, cuts: list[Cut], *, of_the_best: bool) -> None:
        """Cuts `of_the_best` choice are weighed first, so that the bound is tightest near it."""
        problem = self._problem
        candidates = range(problem.live_count, problem.model.link_count)
        live = [
            Cut(tuple(event for event in cut.events if event not in candidates), cut.sites)
            for cut in cuts
        ]
        numbers = self._add(cuts if self._has_gaps else live)
        if self._has_gaps:
            self._add(_spelt_out(problem, live))
        if of_the_best:
            self._first = numbers

    def least_harm(
        self, budget: float, to_beat: float, tried: Collection[Choice], gap: float, seconds: float
    ) -> Proposal:
        """The best choice within `budget` that is part of none that was `tried`."""
        program = self._program(to_beat, tried)
        scale = _SCALE / (budget or 1.0)
        fitting = self._problem.affordable(NOTHING, budget)
        spent = np.where(fitting, self._problem.cost * scale, 0.0)
        limit = program.row(x=spent), stretched(budget) * scale
        found = program.solve(program.row(y=program.harm), limit, fitting, gap, seconds)
        return found._replace(bound=program.floor + (found.bound / _SCALE - _MARGIN) * program.unit)

    def least_cost(
        self, harm: float, to_beat: float, tried: Collection[Choice], gap: float, seconds: float
    ) -> Proposal:
        """The cheapest choice that may do no more than `harm`, and is part of none `tried`."""
        program = self._program(harm, tried)
        scale = _COST_SCALE / (to_beat or 1.0)
        fitting = self._problem.affordable(NOTHING, to_beat)
        spent = np.where(fitting, self._problem.cost * scale, 0.0)
        limit = (
            program.row(y=program.harm),
            ((harm - program.floor) / program.unit + _MARGIN) * _SCALE,
        )
        found = program.solve(program.row(x=spent), limit, fitting, gap, seconds)
        return found._replace(bound=found.bound / scale)

    def _add(self, cuts: list[Cut]) -> list[int]:
        """Gives the number of each one's y."""
        (start, across), numbers = crossings(self._problem, cuts), []
        for index, cut in enumerate(cuts):
            key = cut.events, customers_of(self._problem, cut).tobytes()
            numbers.append(self._number.setdefault(key, len(self._cuts)))
            if numbers[-1] == len(self._cuts):
                self._cuts.append(cut)
            row = np.sort(across[start[index] : start[index + 1]])
            self._rows[numbers[-1], row.tobytes()] = row
        return numbers

    def _program(self, to_beat: float, tried: Collection[Choice]) -> Program:
        from scipy import sparse

        problem = self._problem
        likeliest = np.argsort(-chance_of(problem, self._cuts), kind="stable").tolist()
        order = list(dict.fromkeys([*self._first, *likeliest]))
        weight, shadows = weigh(problem, [self._cuts[number] for number in order])
        count, must, place = len(weight), np.isinf(weight), np.argsort(order).tolist()
        kept = [(place[y], row) for (y, _), row in self._rows.items() if place[y] < count]
        paid, across = np.array([y for y, _ in kept], np.int64), packed([row for _, row in kept])
        fails = problem.fails[problem.live_count + across.item] * (not self._has_gaps)
        floor = 0.0
        if problem.customers is None:
            # R is averaged over the candidates' failures, and not −log R. As e⁻ᵈ ≤ 1 − κd for any
            # rise d up to the total, it is safe to count their failures κ times.
            floor, total = problem.unavoidable, float(weight[~must].sum())
            kappa = -math.expm1(-total) / total if total else 1.0
            fails, weight = fails * kappa, np.where(must, 1 / kappa, weight)
        unit = to_beat - floor if floor < to_beat < math.inf else 1.0
        # A y whose weight is out of scale counts in smaller units. In those, to leave its cut open
        # costs less than it should, yet far too much; one candidate across it costs what it should.
        size = _HEAVIEST * unit / np.maximum(weight, _HEAVIEST * unit)
        fails = np.minimum(fails / size[paid][across.owner], 0.5)
        shape = len(paid), len(problem.cost)
        covers = sparse.csr_array((1 - fails * (fails > _SMALLEST), *across[::-1]), shape)
        ratio = np.maximum(size[shadows.item] / size[shadows.owner], _SMALLEST)
        pays = sparse.csr_array((ratio, *shadows[::-1]), (count, count)) + sparse.eye_array(count)
        beyond = np.ones((len(tried), len(problem.cost)))
        for row, choice in zip(beyond, tried, strict=True):
            row[list(choice)] = 0.0
        joins = covers[must[paid].nonzero()[0]].sign()
        alone = sparse.vstack([joins, sparse.csr_array(beyond)])
        rows = sparse.block_array(
            [[covers, pays.tocsr()[paid]], [alone, sparse.csr_array((alone.shape[0], count))]]
        )
        return Program(rows, weight * size / unit * _SCALE, floor, unit)


def _spelt_out(problem: Problem, cuts: list[Cut]) -> list[Cut]:
    """The likeliest cuts that these become when a candidate or two are built across them."""
    (start, across), chances, fails = (
        crossings(problem, cuts),
        chance_of(problem, cuts),
        problem.fails,
    )
    found = []
    for index, cut in enumerate(cuts):
        links = (problem.live_count + across[start[index] : start[index + 1]]).tolist()
        for size in (0, 1, 2) if not cut.events and len(links) <= _FEW_ACROSS else (0, 1):
            for some in combinations(links, size):
                found.append(
                    (chances[index] * math.prod(fails[link] for link in some), index, some)
                )
    return [
        Cut(tuple(sorted(cuts[index].events + some)), cuts[index].sites)
        for chance, index, some in heapq.nlargest(_MOST_SPELT_OUT, found)
        if chance > 0
    ]
