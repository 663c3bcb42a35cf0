"""One part's reliability: a quick answer first, then a better one for as long as is allowed."""

import math
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import clock
from graphrel.algorithms.connectivity.budget import Budget
from graphrel.algorithms.connectivity.chance import IMPOSSIBLE, UNKNOWN, Bounds, Chance
from graphrel.algorithms.connectivity.frontier.order import OrderSearch
from graphrel.algorithms.connectivity.frontier.slopes import BYTES_PER_RECORD, slopes_of
from graphrel.algorithms.connectivity.frontier.steps import Plan, plan_sweep
from graphrel.algorithms.connectivity.frontier.sweep import Limits, Pace, bytes_per_state, sweep
from graphrel.algorithms.connectivity.parts import Part
from graphrel.algorithms.connectivity.subsets import MOST_SITES, by_subsets
from graphrel.algorithms.connectivity.wide.local_bounds import lower_bound, upper_bound
from graphrel.algorithms.model import FloatArray, IntArray

_ROUNDING = 2.0**-53  # a share of the answer this small cannot change a float
_WORDS_A_SECOND = 30_000_000  # of state, in a sweep; only the first sweep's size rests on this
_FIRST_SECONDS = 0.5
_FEWEST_STATES = 4
_SMALL_SWEEP = 8192  # states whose memory costs no time to get
_LARGE_SWEEP = 50_000  # states that are worth knowing which of them cannot matter
_MOST_STATES = 2**28  # successors are 32-bit
_WORTH_A_SWEEP = 1.5  # times the states of the last one
_MARGIN = 0.8  # of the time that is left, since a sweep that overruns is lost
_RECORDING_SHARE = 0.7  # of a ranking's time; the passes over the record take the rest
_PLAN_MEMORY = 2**20  # a plan may take this much, whatever the budget
_FEW_TERMS = 10_000  # of the subset recurrence: quicker than to plan a sweep
_TERMS_PER_STATE = 10  # of the subset recurrence, in the time of one state of a sweep


class PartSolver:
    """`bounds` hold the part's reliability. With `ranking`, `slope` is filled in as well.

    Bounds that are `tolerance` apart are good enough.
    """

    def __init__(
        self, part: Part, chance: FloatArray, budget: Budget, tolerance: float, ranking: bool
    ) -> None:
        self.part = part
        self.bounds = UNKNOWN
        self.exact = False
        self.method = "sweep"
        self.limit = "memory"  # what stands in the way of an exact answer
        self.slope: FloatArray | None = None
        self._chance = chance.take(part.events, axis=0)
        self._budget, self._tolerance, self._ranking = budget, tolerance, ranking
        self._last: _Effort | None = None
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

    def improve(self, seconds: float) -> None:
        """Sweep again with as many states as time and memory allow."""
        deadline = clock() + seconds
        while (last := self._last) and not self.exact:
            if 0 < self._tolerance >= self.bounds.gap:
                self.limit = "tolerance"
                return
            by_time = (deadline - clock()) / last.seconds
            memory = self._budget.free_memory() - last.plan.masks.nbytes
            records = self._ranking * int(last.step_start[-1])
            needed = last.states * bytes_per_state(last.plan) + records * BYTES_PER_RECORD
            by_memory = min(memory / needed, _MOST_STATES / last.states)
            self.limit = "memory" if by_memory < _WORTH_A_SWEEP else "time"
            if min(by_time, by_memory) < _WORTH_A_SWEEP:
                return
            plan = last.plan
            if self._orders.improve(math.inf, self._budget):
                better = self._plan()
                plan = better if better and better.words <= plan.words else plan
            states = int(last.states * by_memory)
            records = int(memory - states * bytes_per_state(plan)) // BYTES_PER_RECORD
            left = (deadline - clock()) * (_RECORDING_SHARE if self._ranking else 1)
            try:
                if not self._sweep(plan, states, records, self._pace(last, left)):
                    return
            except MemoryError:  # the process is held to less than the budget
                self.limit = "memory"
                return

    def _pace(self, last: "_Effort", seconds: float) -> Pace:
        """Keep as many states as will end in time, if they are spread as in the last sweep."""
        started, total = clock(), int(last.step_start[-1])

        def pace(step: int, done: int) -> int:
            self._budget.go_on(step / len(last.plan.steps))
            used = clock() - started
            per_state = used / done if done else last.seconds / total
            to_come = total - int(last.step_start[step])
            scale = _MARGIN * (seconds - used) / (per_state * to_come)
            return max(int(last.states * scale), _FEWEST_STATES) if used < seconds else 0

        return pace

    def _begin(self) -> None:
        """Solve the part by subsets if that is quickest, else by a short sweep."""
        part, budget, sites = self.part, self._budget, len(self.part.terminal)
        seconds = min(max(budget.until(0.25), 1e-3), _FIRST_SECONDS)
        terms = math.inf
        if sites <= MOST_SITES and len(part.need) == 0 and not self._ranking:
            affordable = sites < 12 or (seconds == _FIRST_SECONDS and 16 << sites < budget.memory)
            terms = 3**sites / 4 + 2**sites * sites**2 / 2 if affordable else math.inf
        if terms > _FEW_TERMS:
            self._orders = OrderSearch(part.site_at, sites)
            if self._orders.states == math.inf:
                self.method, self.limit = "local_bounds", "width"
                return
            if self._orders.states * part.link_count / sites * _TERMS_PER_STATE < terms:
                self._orders.improve(part.link_count * (8 if self._tolerance else 64), budget)
                self._first_sweep(seconds)
                return
        self.bounds = Bounds.exactly(Chance(*by_subsets(part.site_at, part.terminal, self._chance)))
        self.method, self.exact = "subsets", True

    def _plan(self) -> Plan | None:
        memory = max(self._budget.memory / 4, _PLAN_MEMORY)
        return plan_sweep(self.part, self._orders.order, self._chance, memory)

    def _first_sweep(self, seconds: float) -> None:
        """It always finishes, so that there are bounds however short the time."""
        if (plan := self._plan()) is None:
            self.method = "local_bounds"
            return
        if self._orders.states > _LARGE_SWEEP and not self._tolerance:
            self.bounds = Bounds(IMPOSSIBLE, upper_bound(self.part, self._chance))
        steps = len(plan.steps)
        by_time = seconds * _WORDS_A_SECOND / (steps * plan.words)
        state_bytes = bytes_per_state(plan) + self._ranking * 2 * steps * BYTES_PER_RECORD
        by_memory = (self._budget.memory - plan.masks.nbytes) / state_bytes
        useful = max(self._orders.states, _SMALL_SWEEP) * 2 ** min(plan.flags, 8)
        states = max(int(min(by_time, by_memory, useful)), _FEWEST_STATES)
        self._sweep(plan, states, 2 * states * steps, lambda _step, _done: states)

    def _sweep(self, plan: Plan, states: int, records: int, pace: Pace) -> bool:
        started, chance = clock(), self._chance
        steering = _uncertain(chance) if self._ranking else chance
        # The first sweep hopes that the reliability is not tiny. If it is, the next one knows.
        scale = self._known if self._last else min(self.bounds.high.fails, 0.1)
        # A slope is a difference of masses, divided by its event's chance.
        rarest = float(steering.min()) if self._ranking else 1.0
        allowance = 0.9 * max(self._tolerance, _ROUNDING * min(scale, rarest))
        if steering is not chance:  # a dropped state may be this much likelier than it seemed
            allowance *= float(steering[chance == 1].prod())
        limits = Limits(states, allowance, records * self._ranking)
        swept = sweep(plan, steering, limits, pace)
        if swept is None:
            return False
        works, fails, dropped = swept[:3]
        if self._ranking:
            (works, fails, dropped), self.slope = slopes_of(plan, swept, chance)
        self._last = _Effort(plan, swept.most_kept, swept.step_start, clock() - started)
        self.exact = max(dropped, swept.dropped) <= _ROUNDING * min(works, fails, rarest)
        if self.exact:
            self.bounds = Bounds.exactly(Chance(works, fails))
        else:
            self.bounds = self.bounds.within(Bounds.of_masses(works, fails, dropped))
        return True


class _Effort(NamedTuple):
    """What the last sweep took."""

    plan: Plan
    states: int
    step_start: IntArray
    seconds: float


def _uncertain(chance: FloatArray) -> FloatArray:
    """Chances that make a sweep follow both outcomes of every event, as a ranking needs."""
    if np.count_nonzero(chance) == chance.size:
        return chance
    steering = chance.copy()
    steering[chance[:, 0] == 0] = 0.5, 0.5
    steering[chance[:, 1] == 0] = 0.999, 0.001
    return steering
