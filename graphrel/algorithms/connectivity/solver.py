"""One part's reliability: a quick answer first, then a better one for as long as is allowed."""

import math

import numpy as np

from graphrel.algorithms.connectivity.budget import Budget, clock
from graphrel.algorithms.connectivity.chance import UNKNOWN, Bounds, Chance
from graphrel.algorithms.connectivity.local_bounds import local_bounds
from graphrel.algorithms.connectivity.order import narrow_order
from graphrel.algorithms.connectivity.parts import Part
from graphrel.algorithms.connectivity.plan import Plan, plan_sweep
from graphrel.algorithms.connectivity.slopes import BYTES_PER_RECORD, slopes_of
from graphrel.algorithms.connectivity.subsets import MOST_SITES, by_subsets
from graphrel.algorithms.connectivity.sweep import bytes_per_state, sweep
from graphrel.algorithms.model import FloatArray

_ROUNDING = 2.0**-53  # a share of the answer this small cannot change a float
_FIRST_WORK = 2_000_000  # words of state: the first sweep takes a blink, and always finishes
_FIRST_STATES = 8192
_FEWEST_STATES = 4
_MOST_STATES = 2**28  # successors are 32-bit
_SLOWDOWN = 3.0  # of each state, once the states outgrow the processor's cache
_PLAN_MEMORY = 2**20  # a plan may take this much, whatever the budget
_SUBSETS_PER_STATE = 25  # terms of the recurrence that take as long as one state of a sweep


class PartSolver:
    """`bounds` hold the part's reliability. With `ranking`, `slope` is filled in as well."""

    def __init__(self, part: Part, chance: FloatArray, budget: Budget, ranking: bool) -> None:
        self.part = part
        self.bounds = UNKNOWN
        self.exact = False
        self.method = "sweep"
        self.limit = "time"  # what stands in the way of an exact answer
        self.slope: FloatArray | None = None
        self._chance = chance.take(part.events, axis=0)
        self._budget = budget
        self._ranking = ranking
        self._states = self._recorded = 0  # in the last sweep
        self._seconds = 0.0
        self._plan = self._choose_method()
        if self._plan:
            steps, words = len(self._plan.steps), self._plan.words
            work = _FIRST_WORK if budget.until(0.5) > 0 else _FIRST_WORK // 100
            states = min(work // (steps * words), _FIRST_STATES)
            room = budget.memory / (bytes_per_state(self._plan) + ranking * 48 * steps)
            states = max(int(min(states, room)), _FEWEST_STATES)
            self._sweep(self._plan, states, 0.0, ranking * 2 * states * steps, math.inf)
        if self.is_vague:
            self.bounds = self.bounds.within(local_bounds(part, self._chance))

    @property
    def is_vague(self) -> bool:
        """Whether the bounds leave even the first two digits open."""
        return not self.exact and self.bounds.gap > 0.01 * min(self._known)

    @property
    def _known(self) -> Chance:
        return Chance(self.bounds.low.works, self.bounds.high.fails)

    def improve(self, seconds: float, tolerance: float) -> None:
        """Sweep again with more states, until the bounds are within `tolerance`."""
        plan, deadline = self._plan, clock() + seconds
        while plan and not self.exact:
            if 0 < tolerance >= self.bounds.gap and (self.slope is not None or not self._ranking):
                self.limit = "tolerance"
                return
            by_time = (deadline - clock()) / (_SLOWDOWN * self._seconds)
            memory = self._budget.free_memory() - plan.masks.nbytes
            needed = self._states * bytes_per_state(plan) + self._recorded * BYTES_PER_RECORD
            by_memory = min(memory / needed, _MOST_STATES / self._states)
            self.limit = "time" if by_time < by_memory else "memory"
            if min(by_time, by_memory) < 1.3:
                return
            states = int(self._states * min(by_time, by_memory))
            record = (memory - states * bytes_per_state(plan)) // BYTES_PER_RECORD
            allowance = max(tolerance / 2, _ROUNDING * min(self._known))
            if not self._sweep(plan, states, allowance, self._ranking * int(record), deadline):
                return

    def _choose_method(self) -> Plan | None:
        """Solve the part by subsets if that is quickest, else plan a sweep if one is possible."""
        part, budget, sites = self.part, self._budget, len(self.part.terminal)
        terms = math.inf
        if sites <= MOST_SITES and len(part.need) == 0 and not self._ranking:
            affordable = sites < 12 or (budget.until(0.5) > 0 and 16 << sites < budget.memory)
            terms = 3**sites / 4 + 2**sites * sites**2 / 2 if affordable else math.inf
        if terms > 10_000:
            order, states = narrow_order(part, budget)
            if states == math.inf:
                self.method, self.limit = "local_bounds", "width"
                return None
            if states * _SUBSETS_PER_STATE * part.link_count / sites < 20 * terms:
                self.limit = "memory"
                return plan_sweep(part, order, self._chance, max(budget.memory / 4, _PLAN_MEMORY))
        self.bounds = Bounds.exactly(Chance(*by_subsets(part.site_at, part.terminal, self._chance)))
        self.method, self.exact = "subsets", True
        return None

    def _sweep(
        self, plan: Plan, states: int, allowance: float, record: int, deadline: float
    ) -> bool:
        def go_on(done: float) -> bool:
            self._budget.go_on(done if self._states else 0.0)  # the first sweep is only a trial
            return clock() < deadline

        started, chance = clock(), self._chance
        steering = _uncertain(chance) if self._ranking else chance
        swept = sweep(plan, steering, states, allowance, record, go_on)
        if swept is None:
            return False
        works, fails, dropped = swept[:3]
        if self._ranking:
            (works, fails, dropped), self.slope = slopes_of(plan, swept, chance)
            self._recorded = int(swept.step_start[-1])
        self._states, self._seconds = states, clock() - started
        self.exact = max(dropped, swept.dropped) <= _ROUNDING * min(works, fails)
        if self.exact:
            self.bounds = Bounds.exactly(Chance(works, fails))
        else:
            self.bounds = self.bounds.within(Bounds.of_masses(works, fails, dropped))
        return True


def _uncertain(chance: FloatArray) -> FloatArray:
    """Chances that make a sweep follow both outcomes of every event, as a ranking needs."""
    if np.count_nonzero(chance) == chance.size:
        return chance
    steering = chance.copy()
    steering[chance[:, 0] == 0] = 0.5, 0.5
    steering[chance[:, 1] == 0] = 0.999, 0.001
    return steering
