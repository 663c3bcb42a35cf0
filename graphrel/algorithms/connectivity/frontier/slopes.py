"""How a part's reliability depends on each of its events, from the record of one sweep."""

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.frontier.steps import EVENT, Plan
from graphrel.algorithms.connectivity.frontier.sweep import DROPPED, JOINED, PARTED, Indexes, Swept
from graphrel.algorithms.model import FloatArray, IntArray

# The columns of a table of slopes. A slope is R(the event works) − R(it fails).
LEAST, LIKELY, MOST = range(3)

BYTES_PER_RECORD = 16  # two successors and a mass
_STATES_A_CALL = 20_000_000  # then a kernel returns, for Ctrl-C


def slopes_of(plan: Plan, swept: Swept, chance: FloatArray) -> tuple[list[float], FloatArray]:
    """The masses that work, fail and were dropped under `chance`, and each event's slope.

    LIKELY takes dropped states to end as most states do.
    """
    start, steps = swept.step_start, len(plan.steps)
    record = plan.steps, chance, swept.successors, start
    stride = max(1, _STATES_A_CALL // (widest := int((start[1:] - start[:-1]).max())))
    mass, ends, slope = np.zeros(start[-1] + 1), np.zeros(3), np.zeros((len(chance), 3))
    mass[0] = 1.0
    for first in range(0, steps, stride):
        _forward(*record, mass, ends, slope, first, min(first + stride, steps))
    # For each state of two layers: the chance of failing from it, and of being dropped.
    future = np.zeros((2, widest + 3, 2))
    future[:, DROPPED, 1] = 1.0
    if ends[PARTED] < 0.5:
        future[:, PARTED, 0] = 1.0
    else:  # the chance of failing, less 1, has the digits
        future[:, JOINED, 0] = -1.0
    for end in range(steps, 0, -stride):
        _backward(*record, mass, future, slope, max(end - stride, 0), end)
    return ends.tolist(), slope


@kernel
def _forward(
    steps: IntArray,
    chance: FloatArray,
    successors: Indexes,
    start: IntArray,
    mass: FloatArray,
    ends: FloatArray,
    slope: FloatArray,
    first: int,
    end: int,
) -> None:
    for step in range(first, end):
        event = steps[step, EVENT]
        for failed in range(2):
            share = chance[event, failed]
            for state in range(start[step], start[step + 1]):
                successor = successors[state, failed]
                if successor < 0:
                    ends[successor] += mass[state] * share
                else:
                    mass[start[step + 1] + successor] += mass[state] * share
        slope[event, MOST] = ends[DROPPED]  # for all we know, this event decides each of those


@kernel
def _backward(
    steps: IntArray,
    chance: FloatArray,
    successors: Indexes,
    start: IntArray,
    mass: FloatArray,
    future: FloatArray,
    slope: FloatArray,
    first: int,
    end: int,
) -> None:
    # A dropped state counts as working or, in the second form of `future`, as failing.
    hopeful = future[0, PARTED, 0] > 0
    for step in range(end - 1, first - 1, -1):
        event, here, there = steps[step, EVENT], step & 1, ~step & 1
        p, q = chance[event, 0], chance[event, 1]
        likely = unknown_up = unknown_down = 0.0
        for state in range(start[step], start[step + 1]):
            up, down = successors[state, 0], successors[state, 1]
            fails_up, open_up = future[there, up, 0], future[there, up, 1]
            fails_down, open_down = future[there, down, 0], future[there, down, 1]
            future[here, state - start[step], 0] = p * fails_up + q * fails_down
            future[here, state - start[step], 1] = p * open_up + q * open_down
            weight = mass[state] if up != down else 0.0
            likely += weight * (fails_down - fails_up)
            unknown_up += weight * open_up
            unknown_down += weight * open_down
        slope[event, LIKELY] = likely
        slope[event, LEAST] = likely - (unknown_up if hopeful else unknown_down)
        slope[event, MOST] += likely + (unknown_down if hopeful else unknown_up)
