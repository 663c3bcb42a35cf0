"""What one answer may cost."""

import time

import psutil
from numba.core import event

from graphrel.algorithms.model import Progress

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def clock() -> float:
    """Seconds, without those spent compiling: a first run must answer as well as a second."""
    return time.perf_counter() - float(_compiling.duration if _compiling.done else 0.0)


class Budget:
    def __init__(self, seconds: float, memory: float, tolerance: float, progress: Progress) -> None:
        self.seconds = seconds
        self.memory = memory  # bytes
        self.tolerance = tolerance  # bounds this close are good enough
        self._progress = progress
        self._started = clock()

    def until(self, share: float) -> float:
        """Seconds until this share of the time is used."""
        return share * self.seconds - (clock() - self._started)

    def go_on(self, done: float = 0.0) -> bool:
        """Whether time is left. Reports the share of the work that is `done`, or of the time."""
        left = self.until(1)
        self._progress(min(max(done, 1 - left / self.seconds), 0.99))
        return left > 0

    def free_memory(self) -> float:
        """The bytes allowed, or fewer where the machine is short of them."""
        return min(self.memory, 0.8 * psutil.virtual_memory().available)
