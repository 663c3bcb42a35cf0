"""Superior sources on a mesh as integer programs, for HiGHS.

Both take a matrix with a row for each candidate and a column for each target, and the rows of a
known placement. They return the best rows that they know, and a floor under every placement.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from graphrel.algorithms.interruptible import interruptible
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray
from graphrel.algorithms.placement.clock import Clock, OutOfTime

# "Proven" means that no placement loses less by more than this share of the loss.
_TOLERANCE = 1e-11
# HiGHS's tolerances are absolute, near 1e-6, and real losses are often smaller than that.
_SCALED_LOSS = 1e7
_MOST_VARIABLES = 300_000
_ASCENT_ROUNDS = 600
_PATIENCE = 15  # rounds without a better bound before the step is halved
_INFEASIBLE = 2  # a status of milp


class Solved(NamedTuple):
    rows: list[int]
    proven: bool
    floor: float


def solve_median(lost: FloatArray, rows: list[int], clock: Clock) -> Solved:
    """The rows whose column minima have the least sum: the k-median problem.

    A Lagrangian bound rules out most rows and cells, and often proves the answer by itself.
    """
    rows, price = _ascend(lost, rows, clock)
    k, loss = len(rows), _sum_loss(lost, rows)
    worth = np.minimum(lost - price, 0).sum(axis=1)
    cheapest = np.sort(worth)[:k]
    floor = float(price.sum() + cheapest.sum())
    if floor >= loss * (1 - _TOLERANCE):
        return Solved(rows, True, loss)
    # How far the bound rises if a row must be chosen, and must serve a column.
    rise = np.maximum(worth - cheapest[-1], 0)[:, None] + np.maximum(lost - price, 0)
    usable = floor + rise <= loss * (1 + 1e-9)
    if usable.sum() <= _MOST_VARIABLES and clock.seconds_left:
        chosen, bound = _median_program(lost / loss * _SCALED_LOSS, usable, k, clock)
        # The placement is valued here, so that the solver's rounding cannot pass for a proof.
        if len(chosen) == k and _sum_loss(lost, chosen) < loss:
            rows = chosen
        floor = max(floor, bound / _SCALED_LOSS * loss)
    loss = _sum_loss(lost, rows)
    return Solved(rows, floor >= loss * (1 - _TOLERANCE), min(floor, loss))


def _sum_loss(lost: FloatArray, rows: list[int]) -> float:
    return float(lost[rows].min(axis=0).sum())


def _ascend(lost: FloatArray, rows: list[int], clock: Clock) -> tuple[list[int], FloatArray]:
    """Subgradient ascent on a price for serving each column. Also any better rows that it meets."""
    k, loss = len(rows), _sum_loss(lost, rows)
    price = best_price = lost[rows].min(axis=0)
    best_bound, pace, idle = -np.inf, 1.0, 0
    capped = np.empty_like(lost)
    check = clock.task("Bounding the best placement", part=0.5, all_or_nothing=False)
    with suppress(OutOfTime):
        for done in range(_ASCENT_ROUNDS):
            worth = np.minimum(lost, price, out=capped).sum(axis=1) - price.sum()
            chosen = np.argsort(worth, kind="stable")[:k].tolist()
            if (chosen_loss := _sum_loss(lost, chosen)) < loss:
                rows, loss = chosen, chosen_loss
            if (bound := price.sum() + worth[chosen].sum()) > best_bound:
                best_bound, best_price, idle = bound, price, 0
            elif (idle := idle + 1) == _PATIENCE:
                pace, idle = pace / 2, 0
            slope = 1 - (lost[chosen] < price).sum(axis=0)
            if best_bound >= loss * (1 - _TOLERANCE) or not slope.any() or pace < 1e-3:
                break
            price = price + pace * (loss - bound) / (slope @ slope) * slope
            check(done / _ASCENT_ROUNDS)
        check(1)
    return rows, best_price


def _median_program(
    lost: FloatArray, usable: BoolArray, k: int, clock: Clock
) -> tuple[list[int], float]:
    """One variable says that a row is chosen; another, for each usable cell, that it serves."""
    row, column = usable.nonzero()
    count, cells = len(lost), np.arange(len(row))
    ones = np.ones(len(cells))
    of_row = sparse.coo_array((ones, (cells, row)), shape=(len(cells), count))
    of_column = sparse.coo_array((ones, (column, cells)), shape=(lost.shape[1], len(cells)))
    no_rows = sparse.coo_array((lost.shape[1], count))
    is_row = np.repeat([1, 0], [count, len(cells)])
    solution = _solve(
        np.concatenate([np.zeros(count), lost[usable]]),
        constraints=[
            LinearConstraint(is_row, k, k),
            LinearConstraint(sparse.hstack([no_rows, of_column]), 1, 1),
            LinearConstraint(sparse.hstack([-of_row, sparse.eye_array(len(cells))]), ub=0),
        ],
        integrality=is_row,
        clock=clock,
    )
    if solution.x is None:
        return [], 0.0
    return (solution.x[:count] > 0.5).nonzero()[0].tolist(), solution.mip_dual_bound or 0.0


def solve_centre(cost: FloatArray, rows: list[int], clock: Clock) -> Solved:
    """The rows whose column minima have the least maximum: the k-centre problem.

    Bisect on the radius, and ask whether k rows cover every column within it. These programs hold
    only zeros and ones, so no tolerance comes into it. Columns join them as they are found missed.
    """
    k, radii = len(rows), np.unique(cost)
    low = int(np.searchsorted(radii, cost.min(axis=0).max()))
    high = int(np.searchsorted(radii, cost[rows].min(axis=0).max()))
    hard = [int(cost[rows].min(axis=0).argmax())]
    while low < high and clock.seconds_left:
        middle = (low + high) // 2
        solution = _solve(
            np.zeros(len(cost)),
            constraints=[
                LinearConstraint(np.ones(len(cost)), k, k),
                LinearConstraint((cost[:, hard] <= radii[middle]).T.astype(np.float64), lb=1),
            ],
            integrality=np.ones(len(cost), dtype=np.int64),
            clock=clock,
        )
        if solution.status == _INFEASIBLE:
            low = middle + 1
            continue
        if solution.x is None:
            break
        chosen = (solution.x > 0.5).nonzero()[0].tolist()
        reached = cost[chosen].min(axis=0)
        if reached.max() < radii[high]:
            rows, high = chosen, int(np.searchsorted(radii, reached.max()))
        if reached.max() > radii[middle]:
            hard.append(int(reached.argmax()))
    return Solved(rows, low >= high, float(radii[min(low, high)]))


def _solve(
    cost: FloatArray, constraints: list[LinearConstraint], integrality: IntArray, clock: Clock
) -> Any:
    """With every variable from 0 to 1, and no gap allowed."""
    seconds = clock.seconds_left
    return interruptible(
        lambda: milp(
            cost,
            constraints=constraints,
            integrality=integrality,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )
    )
