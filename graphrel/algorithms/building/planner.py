"""The best choice for a budget, and the cheapest for a target, each with a bound.

Greedy choice gives a start. Then the covering program proposes a choice and bounds all others; the
engine values it, and its cuts join the program. That goes on until the bound is close.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from graphrel.algorithms.building import exhaustive
from graphrel.algorithms.building.covering import Covering
from graphrel.algorithms.building.greedy import next_link
from graphrel.algorithms.building.problem import NOTHING, Choice, Problem, stretched
from graphrel.algorithms.building.valuation import TIE, Valued, Valuer
from graphrel.algorithms.building.weak_spots import WeakSpots, weak_spots
from graphrel.algorithms.compiled import clock
from graphrel.algorithms.connectivity.budget import Budget

_FINEST = 1e-3  # the least gap that sizes the work on cuts; below it, choices are tried one by one
_MOST_CUTS = 3000  # learnt from one choice
_GREEDY_SECONDS = 2.0  # for the start; a greedy choice that needs more is finished later
_FEW_SECONDS = 1.0  # all choices are tried if that takes no longer
_FEW_CHOICES = 4096  # or if they are so few, and the engine is quick
_PROOF_ROUNDS = 3  # after the gap is closed, in the hope of a proof
_PROOF_SECONDS = 1.0
_FIRST_SECONDS = 2.0  # for the first program, whose cuts are too few to be worth more
_SAME_COST = 1e-9


class Planner:
    """A search ends at a `gap`, as a share of the avoidable harm or of the cost, or at a time.

    Times are given as the share of the time limit that may be used up by then.
    """

    def __init__(self, problem: Problem, limits: Budget, gap: float) -> None:
        self.problem, self.limits = problem, limits
        self._missing = max(gap, _FINEST) / 4
        self.value = Valuer(problem, limits, self._missing / 10)
        self.method = "exhaustive"
        self._covering = Covering(problem)
        self._spots = lru_cache(maxsize=32)(self._find_spots)
        self._tried: dict[float, set[Choice]] = {}  # for each budget, what the program proposed
        self._rest: dict[float, float] = {}  # and a bound on the choices that are part of none
        self.value(NOTHING)

    def best_within(self, budget: float, gap: float, until: float) -> None:
        """Search. The answer is then `value.best_within(budget)`, and the `bound`."""
        problem, value, go_on = self.problem, self.value, self._timer(until)
        started, count = clock(), exhaustive.choice_count(problem, budget)
        tried, rounds_closed, seconds = self._tried.setdefault(budget, set()), 0, _FIRST_SECONDS
        while go_on() and not self.is_within(budget, 0.0):
            if self._are_few(count, clock() - started, until):
                if (bound := exhaustive.least_harm(value, budget, go_on)) > self.bound(budget):
                    self._rest[budget], self._tried[budget] = bound, set()
                return
            best, round_started = value.best_within(budget), clock()
            self._learn(best.choice, of_the_best=True)
            found = self._covering.least_harm(
                budget, best.harm, tried, gap / 4, min(seconds, self.limits.until(until))
            )
            self._rest[budget] = max(self._rest.get(budget, 0.0), found.bound)
            if found.choice is not None and go_on():
                # HiGHS may pass the budget by a hair. The choice is then only a bound on its parts.
                full = self._filled(found.choice, budget)
                tried.add(full)
                self._learn(full, of_the_best=False)
                if not problem.fits(full, budget):
                    for candidate in full:
                        value(full - {candidate})
            elif found.bound == math.inf:
                break
            if self.is_within(budget, gap):
                rounds_closed += 1
                if rounds_closed > _PROOF_ROUNDS or clock() - round_started > _PROOF_SECONDS:
                    break
            seconds = max(seconds, 2 * (clock() - round_started))

    def bound(self, budget: float) -> float:
        """A harm that no choice within the budget is below."""
        bounds = (
            min([rest, *(self.value(choice).least_harm for choice in self._tried[searched])])
            for searched, rest in self._rest.items()
            if searched >= budget
        )
        return max([self.problem.unavoidable, *bounds])

    def is_within(self, budget: float, gap: float) -> bool:
        """Whether the best choice so far is that close to the bound."""
        bound = self.bound(budget)
        slack = gap * (bound - self.problem.unavoidable) + TIE * bound
        return bound == math.inf or self.value.best_within(budget).harm <= bound + slack

    def cheapest(self, harm: float, gap: float, until: float) -> tuple[Valued | None, float]:
        """The cheapest choice found that keeps to `harm`, and a cost that none is below."""
        problem, value, go_on = self.problem, self.value, self._timer(until)
        started, bound, seconds = clock(), 0.0, _FIRST_SECONDS
        tried: set[Choice] = set()
        everything = float(problem.cost.sum())
        while go_on():
            best, round_started = self._cheapest_known(harm), clock()
            cost = best.cost if best else everything
            if self._are_few(exhaustive.choice_count(problem, cost), clock() - started, until):
                bound = max(bound, exhaustive.least_cost(value, harm, cost, go_on))
                break
            if best and cost - bound <= max(gap, _SAME_COST) * cost:
                break
            if best:
                self._learn(best.choice, of_the_best=True)
            found = self._covering.least_cost(
                harm, cost, tried, gap / 4, min(seconds, self.limits.until(until))
            )
            # A choice that was tried may still keep to it, if the engine gave only bounds.
            undecided = any(value(each).least_harm <= harm for each in tried)
            bound = bound if undecided else max(bound, found.bound)
            if found.bound == math.inf:
                break
            if found.choice is not None and go_on():
                valued = value(found.choice)
                if valued.least_harm <= harm < valued.harm:
                    valued = value.closely(found.choice, self.limits.until(until) / 4)
                if valued.harm > harm:
                    tried.add(found.choice)
                    self._learn(found.choice, of_the_best=best is None)
                    self.greedy(cost, until, start=found.choice, harm=harm)
            seconds = max(seconds, 2 * (clock() - round_started))
        best = self._cheapest_known(harm)
        if best and bound >= best.cost * (1 - _SAME_COST):
            bound = best.cost
        return best, bound

    def greedy(
        self,
        budget: float,
        until: float,
        *,
        start: Choice = NOTHING,
        harm: float = 0.0,
        for_its_cost: bool = True,
        with_care: bool = False,
    ) -> Valued:
        """Add links until the money is spent or the harm is down to `harm`."""
        choice, go_on, started = start, self._timer(until), clock()

        def has_time_to_compare() -> bool:
            return go_on() and (with_care or clock() - started < _GREEDY_SECONDS)

        while go_on() and self.value(choice).harm > harm:
            if not self.problem.affordable(choice, budget).any():
                break
            spots = self._spots(choice)
            link = next_link(
                self.value,
                choice,
                spots,
                budget,
                for_its_cost=for_its_cost,
                go_on=has_time_to_compare,
            )
            if link is None:
                break
            choice |= {link}
        return self.value(choice)

    def is_small(self, budget: float) -> bool:
        """Whether trying every choice is the quickest way."""
        return self._are_few(exhaustive.choice_count(self.problem, budget), 0.0, 1.0)

    def _are_few(self, count: float, spent: float, until: float) -> bool:
        seconds = count * self.value.seconds_each
        worth = max(_FEW_SECONDS * (4 if count <= _FEW_CHOICES else 1), 2 * spent)
        return count <= 1 or seconds < min(worth, self.limits.until(until))

    def _timer(self, until: float) -> Callable[[], bool]:
        return lambda: self.limits.go_on() and self.limits.until(until) > 0

    def _find_spots(self, choice: Choice) -> WeakSpots:
        harm = self.value(choice).least_harm
        return weak_spots(
            self.problem,
            choice,
            harm,
            missing=self._missing,
            most=_MOST_CUTS,
            go_on=self.limits.go_on,
        )

    def _learn(self, choice: Choice, *, of_the_best: bool) -> None:
        if self.method != "covering":
            self.method = "covering"
            self._covering.learn(self._spots(NOTHING).cuts, of_the_best=False)
        self._covering.learn(self._spots(choice).cuts, of_the_best=of_the_best)

    def _filled(self, choice: Choice, budget: float) -> Choice:
        """With the money that is left spent too, so that ruling it out rules out more."""
        while (fitting := self.problem.affordable(choice, budget)).any():
            choice |= {int(np.where(fitting, self.problem.cost, math.inf).argmin())}
        return choice

    def _cheapest_known(self, harm: float) -> Valued | None:
        costs = [each.cost for each in self.value.known.values() if each.harm <= harm]
        return self.value.best_within(stretched(min(costs))) if costs else None
