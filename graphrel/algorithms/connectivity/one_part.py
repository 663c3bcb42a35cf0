"""One part's reliability: a quick answer first, then a better one for as long as is allowed."""

import math

from graphrel.algorithms.connectivity.budget import Budget
from graphrel.algorithms.connectivity.chance import IMPOSSIBLE, UNKNOWN, Bounds, Chance
from graphrel.algorithms.connectivity.frontier.order import OrderSearch
from graphrel.algorithms.connectivity.frontier.pacing import (
    FIRST_SECONDS,
    ROUNDING,
    Sweeps,
    both_ways,
)
from graphrel.algorithms.connectivity.frontier.slopes import slopes_of
from graphrel.algorithms.connectivity.frontier.steps import Plan, plan_sweep
from graphrel.algorithms.connectivity.frontier.sweep import Swept
from graphrel.algorithms.connectivity.parts import Part
from graphrel.algorithms.connectivity.subsets import MOST_SITES, by_subsets
from graphrel.algorithms.connectivity.wide.local_bounds import lower_bound, upper_bound
from graphrel.algorithms.model import FloatArray

_LARGE_SWEEP = 50_000  # states that are worth knowing which of them cannot matter
_READING_SHARE = 0.3  # of a ranking's time, for the passes over the record
_FEW_TERMS = 10_000  # of the subset recurrence: quicker than to plan a sweep
_TERMS_PER_STATE = 10  # of the subset recurrence, in the time of one state of a sweep


class PartSolver(Sweeps):
    """`bounds` hold the part's reliability. With `ranking`, `slope` is filled in as well.

    Bounds that are `tolerance` apart are good enough.
    """

    def __init__(
        self, part: Part, chance: FloatArray, budget: Budget, tolerance: float, ranking: bool
    ) -> None:
        super().__init__(budget, _READING_SHARE * ranking)
        self.part = part
        self.bounds = UNKNOWN
        self.method = "sweep"
        self.slope: FloatArray | None = None
        self._chance = chance.take(part.events, axis=0)
        self._tolerance, self._ranking = tolerance, ranking
        self._rarest = 1.0  # a slope is a difference of masses, divided by its event's chance
        self._begin()
        if self.is_vague:
            local = Bounds(lower_bound(part, self._chance), upper_bound(part, self._chance))
            self.bounds = self.bounds.within(local)
            budget.go_on()

    @property
    def is_vague(self) -> bool:
        """Whether the bounds leave even the first two digits open."""
        return not self.exact and self.bounds.gap > max(0.01 * self._known, self._tolerance)

    @property
    def _known(self) -> float:
        """The least that the reliability and its complement can be."""
        return min(self.bounds.low.works, self.bounds.high.fails)

    @property
    def _is_within_tolerance(self) -> bool:
        return 0 < self._tolerance >= self.bounds.gap

    def _begin(self) -> None:
        """Solve the part by subsets if that is quickest, else by a short sweep."""
        part, budget, sites = self.part, self._budget, len(self.part.terminal)
        seconds, terms = self._first_seconds, math.inf
        if sites <= MOST_SITES and len(part.need) == 0 and not self._ranking:
            affordable = sites < 12 or (seconds == FIRST_SECONDS and 16 << sites < budget.memory)
            terms = 3**sites / 4 + 2**sites * sites**2 / 2 if affordable else math.inf
        if terms > _FEW_TERMS:
            self._orders = OrderSearch(part.site_at, sites)
            if self._orders.states == math.inf:
                self.method, self.limit = "local_bounds", "width"
                return
            if self._orders.states * part.link_count / sites * _TERMS_PER_STATE < terms:
                self._orders.improve(part.link_count * (8 if self._tolerance else 64), budget)
                if self._orders.states > _LARGE_SWEEP and not self._tolerance:
                    self.bounds = Bounds(IMPOSSIBLE, upper_bound(part, self._chance))
                if not self._first_sweep(seconds):
                    self.method = "local_bounds"
                return
        self.bounds = Bounds.exactly(Chance(*by_subsets(part.site_at, part.terminal, self._chance)))
        self.method, self.exact = "subsets", True

    def _plan(self, memory: float) -> Plan | None:
        return plan_sweep(self.part, self._orders.order, self._chance, memory)

    def _steering(self, plan: Plan) -> tuple[FloatArray, float]:
        steering, least_share = self._chance, 1.0
        if self._ranking:
            steering, least_share = both_ways(self._chance)
            self._rarest = float(steering.min())
        # The first sweep hopes that the reliability is not tiny. If it is, the next one knows.
        scale = self._known if self._last else min(self.bounds.high.fails, 0.1)
        allowance = max(self._tolerance, ROUNDING * min(scale, self._rarest))
        return steering, 0.9 * allowance * least_share

    def _read(self, plan: Plan, swept: Swept) -> None:
        works, fails, dropped = swept[:3]
        if self._ranking:
            (works, fails, dropped), self.slope = slopes_of(plan, swept, self._chance)
        self.exact = max(dropped, swept.dropped) <= ROUNDING * min(works, fails, self._rarest)
        if self.exact:
            self.bounds = Bounds.exactly(Chance(works, fails))
        else:
            self.bounds = self.bounds.within(Bounds.of_masses(works, fails, dropped))
