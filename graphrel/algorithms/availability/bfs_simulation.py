"""The self-stabilising BFS, simulated as by Müllner, Dhama and Theel."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.availability.bfs_system import System
from graphrel.algorithms.compiled import kernel, kernels_run
from graphrel.algorithms.model import IntArray

CONFIDENCE = 0.95

_SWING_IN = 1000  # steps, after which the first attempt comes within as many again
_LONG_RUN = -1
_FOR_EVER = 2**62
_WORK_A_BATCH = 5_000_000  # steps and cells: some hundredths of a second
_WORK_A_SECOND = 1e8
_MOST_PLAIN_WORK = 1e6  # more repays the compiler


class Experiment(NamedTuple):
    system: System
    fault_probability: float
    at: int | None
    window: int
    seed: int

    @property
    def seconds_a_run(self) -> float:
        """A rough guess. A run cannot be interrupted."""
        return self._work_a_run / _WORK_A_SECOND

    @property
    def _work_a_run(self) -> float:
        size, fault = len(self.system.distance), self.fault_probability
        recovery = min(size * (self.system.distance.max() + 10), 1 / fault if fault else math.inf)
        steps = (2 * _SWING_IN + recovery if self.at is None else self.at) + self.window
        return float(steps + (1 + steps * fault) * len(self.system.owner))

    def prepare(self, runs: int) -> None:
        """Compile now, if so many runs will need it."""
        if runs * self._work_a_run > _MOST_PLAIN_WORK:
            with kernels_run("compiled"):
                self.run(range(0))

    def batches(self, runs: int) -> Iterator[range]:
        """The runs in batches of like work. Each batch has its own random numbers."""
        length = math.ceil(_WORK_A_BATCH / self._work_a_run)
        return (range(first, min(first + length, runs)) for first in range(0, runs, length))

    def run(self, batch: range) -> IntArray:
        """How many runs failed 0, 1, … attempts in a row, up to the most that any did."""
        rng = np.random.Generator(np.random.SFC64([self.seed, batch.start]))
        # An unsigned index is not tested for being negative, which saves a fifth of the time.
        system = System._make(column.astype(np.uint32) for column in self.system)
        state, failures = np.zeros_like(self.system.owner), np.zeros(len(batch), dtype=np.int64)
        at = _LONG_RUN if self.at is None else self.at
        count_failures(system, self.fault_probability, at, self.window, rng, state, failures)
        return np.bincount(failures)


@kernel
def count_failures(
    system: System,
    fault_probability: float,
    at: int,
    window: int,
    rng: np.random.Generator,
    state: IntArray,
    failures: IntArray,
) -> None:
    """Fill in how many attempts fail in each run, window + 1 at most. `state` is scratch space."""
    distance, owner, cell_start, read_start, read = system
    size = len(distance)
    # One random number fills several cells, and leaves over 20 of its 53 bits unused.
    digits_a_draw = max(1, int(32 / math.log2(size)))
    log_calm = math.log1p(-fault_probability) if fault_probability < 1 else -math.inf

    # These return the number of wrong cells. Inner functions are compiled inline.
    def strike() -> int:
        wrong, changed = 0, False
        while not changed:
            wrong, draw, digits = 0, 0.0, 0
            for cell in range(len(state)):
                if not digits:
                    draw, digits = rng.random(), digits_a_draw
                value = int(draw * size)
                draw, digits = draw * size - value, digits - 1
                changed |= value != state[cell]
                wrong += int(value != distance[owner[cell]])
                state[cell] = value
        return wrong

    def recover(wrong: int, steps: int) -> int:
        while wrong and steps:  # a legal state stays as it is
            steps -= 1
            process = int(rng.random() * size)
            right = distance[process]
            value = size - 1 if right else 0
            for register in range(read_start[process], read_start[process + 1]):
                value = min(value, state[read[register]] + 1)
            for cell in range(cell_start[process], cell_start[process + 1]):
                wrong += int(state[cell] == right) - int(value == right)
                state[cell] = value
        return wrong

    def steps_before_a_fault() -> int:
        if not fault_probability:
            return _FOR_EVER
        return int(min(math.log(1 - rng.random()) / log_calm, _FOR_EVER))

    for run in range(len(failures)):
        for cell in range(len(state)):
            state[cell] = distance[owner[cell]]
        wrong, left, calm = 0, at, steps_before_a_fault()
        if at == _LONG_RUN:
            wrong, left = strike(), _SWING_IN + 1 + int(rng.random() * _SWING_IN)
            # Without a fault, the swing-in could end while a large system still recovers from
            # its start. Taking the start for the latest fault, that long ago, has no such bias.
            left = max(left, calm)
        while calm < left:
            recover(wrong, calm)
            wrong, left, calm = strike(), left - calm - 1, steps_before_a_fault()
        wrong, failed = recover(wrong, left), 0
        while wrong and failed <= window:
            failed += 1
            wrong = strike() if rng.random() < fault_probability else recover(wrong, 1)
        failures[run] = failed
