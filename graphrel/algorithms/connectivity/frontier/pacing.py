"""How large a sweep may be: a short one first, then longer ones as time and memory allow."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import clock
from graphrel.algorithms.connectivity.budget import Budget
from graphrel.algorithms.connectivity.frontier.order import OrderSearch
from graphrel.algorithms.connectivity.frontier.slopes import BYTES_PER_RECORD
from graphrel.algorithms.connectivity.frontier.steps import Plan
from graphrel.algorithms.connectivity.frontier.sweep import (
    FEW_STATES,
    Limits,
    Pace,
    Swept,
    bytes_per_state,
    sweep,
)
from graphrel.algorithms.model import FloatArray

ROUNDING = 2.0**-53  # a share of the answer this small cannot change a float
FIRST_SECONDS = 0.5

_WORDS_A_SECOND = 30_000_000  # of state, in a sweep; only the first sweep's size rests on this
_FEWEST_STATES = 4
_HOPELESS = 1e13  # states
_MOST_STATES = 2**28  # successors are 32-bit
_WORTH_A_SWEEP = 1.5  # times the states of the last one
_LARGER = 1.1  # times the states of the last one
_MARGIN = 0.8  # of the time that is left, since a sweep that overruns is lost
_MOVES_A_SECOND = 5_000_000
_FEWEST_MOVES, _MOST_MOVES = 40, 2_000_000  # the first for each site, to be worth making
_PLAN_MEMORY = 2**20  # a plan may take this much, whatever the budget


class Sweeps(ABC):
    """The sweeps of one part. A subclass is a question: it plans, steers and reads each sweep.

    `reading_share` is the part of the time that goes on reading a record: 0 if none is kept.
    """

    _orders: OrderSearch

    def __init__(self, budget: Budget, reading_share: float) -> None:
        self.exact = False
        self.limit = "memory"  # what stands in the way of an exact answer
        self._budget, self._reading_share = budget, reading_share
        self._last: _Effort | None = None
        self._moves = 0  # to try on the order of the links

    @abstractmethod
    def _plan(self, memory: float) -> Plan | None:
        """The plan for the best order so far, after `_moves`."""

    @abstractmethod
    def _steering(self, plan: Plan) -> tuple[FloatArray, float]:
        """The chances that decide which states are kept, and the mass that cannot matter."""

    @abstractmethod
    def _read(self, plan: Plan, swept: Swept) -> None:
        """Take in what a sweep found, and set `exact`."""

    @property
    @abstractmethod
    def _is_within_tolerance(self) -> bool: ...

    @property
    def is_hopeless(self) -> bool:
        """Whether the part is so wide that no sweep will come near to being exact."""
        return self._last is None or self._orders.states > _HOPELESS

    @property
    def _first_seconds(self) -> float:
        return min(max(self._budget.until(0.25), 1e-3), FIRST_SECONDS)

    def _first_sweep(self, seconds: float) -> bool:
        """It always finishes, so that there are bounds however short the time.

        False if even its plan is too large.
        """
        if (plan := self._plan(self._plan_memory)) is None:
            return False
        steps, full_steps = len(plan.steps), float(plan.shape.sum())
        work = seconds * _WORDS_A_SECOND / plan.words
        memory = self._budget.memory - plan.masks.nbytes
        recorded = 2 * BYTES_PER_RECORD if self._reading_share else 0
        # No step keeps more than the widest, nor more than a few and its share of the widest's.
        states = _FEWEST_STATES
        for few, shares in ((0, steps), (FEW_STATES * steps, full_steps)):
            by_memory = (memory - few * recorded) / (bytes_per_state(plan) + shares * recorded)
            states = max(states, int(min((work - few) / shares, by_memory)))
        records = 2 * int(states * full_steps + min(states, FEW_STATES) * steps + 1)
        return self._sweep(plan, states, records, lambda _step, _done: states)

    def improve(self, seconds: float) -> None:
        """Sweep again with as many states as time and memory allow."""
        deadline = clock() + seconds
        while not self.exact:
            if self._is_within_tolerance:
                self.limit = "tolerance"
                return
            if not self._sweep_again(deadline) and not self._is_within_tolerance:
                return

    def _sweep_again(self, deadline: float) -> bool:
        """False if no larger sweep can follow. `limit` then says why."""
        if (last := self._last) is None:
            return False
        by_time = (deadline - clock()) / last.seconds
        memory = self._budget.free_memory() - last.plan.masks.nbytes
        records = last.records if self._reading_share else 0
        needed = last.states * bytes_per_state(last.plan) + records * BYTES_PER_RECORD
        by_memory = min(memory / needed, _MOST_STATES / last.states)
        self.limit = "memory" if by_memory < _WORTH_A_SWEEP else "time"
        if min(by_time, by_memory) < _WORTH_A_SWEEP:
            return False
        plan = self._better_plan(last, min(by_time, by_memory) * last.seconds)
        states = int(last.states * by_memory)
        records = int(memory - states * bytes_per_state(plan)) // BYTES_PER_RECORD
        left = (deadline - clock()) * (1 - self._reading_share)
        pace = self._pace(plan, last, left, records if self._reading_share else math.inf)
        try:
            self._sweep(plan, states, records, pace)
        except MemoryError:  # the process is held to less than the budget
            self.limit = "memory"
            return False
        if self._last and self._last.states > _LARGER * last.states:
            return True
        # Another try would go the same way.
        self.limit = "memory" if by_memory < by_time else "time"
        return False

    def _better_plan(self, last: "_Effort", seconds: float) -> Plan:
        """Spend a little on the order of a sweep that may take this long."""
        moves = min(seconds / 20, last.seconds) * _MOVES_A_SECOND
        is_worth_moves = moves > max(4 * self._moves, _FEWEST_MOVES * len(self._orders.order))
        if not (self._orders.improve(math.inf, self._budget) or is_worth_moves):
            return last.plan
        self._moves = int(min(moves, _MOST_MOVES)) if is_worth_moves else self._moves
        better = self._plan(self._plan_memory)
        return better if better and better.words <= max(last.plan.words, 2) else last.plan

    @property
    def _plan_memory(self) -> float:
        return max(self._budget.memory / 4, _PLAN_MEMORY)

    def _pace(self, plan: Plan, last: "_Effort", seconds: float, records: float) -> Pace:
        """Keep as many states as there is time and room for, by what the last sweep took."""
        started, total = clock(), last.records
        ahead = plan.shape[::-1].cumsum()[::-1]

        def pace(step: int, done: int) -> int:
            self._budget.go_on(step / len(plan.steps))
            used = clock() - started
            per_state = used / done if done > total / 16 else last.seconds / total
            to_come = total * float(ahead[step] / ahead[0])
            scale = _MARGIN * min((seconds - used) / per_state, records - done) / to_come
            return max(int(last.states * scale), _FEWEST_STATES) if used < seconds else 0

        return pace

    def _sweep(self, plan: Plan, states: int, records: int, pace: Pace) -> bool:
        started = clock()
        steering, allowance = self._steering(plan)
        limits = Limits(states, allowance, records if self._reading_share else 0)
        if (swept := sweep(plan, steering, limits, pace)) is None:
            return False
        self._read(plan, swept)
        self._last = _Effort(plan, swept.most_kept, int(swept.step_start[-1]), clock() - started)
        return True


class _Effort(NamedTuple):
    """What the last sweep took."""

    plan: Plan
    states: int
    records: int
    seconds: float


def both_ways(chance: FloatArray) -> tuple[FloatArray, float]:
    """Chances that make a sweep follow both outcomes of every event, as slopes need.

    Also gives the least share of its true mass that a state has under them.
    """
    if np.count_nonzero(chance) == chance.size:
        return chance, 1.0
    steering = chance.copy()
    steering[chance[:, 0] == 0] = 0.5, 0.5
    steering[chance[:, 1] == 0] = 0.999, 0.001
    return steering, float(steering[chance == 1].prod())
