"""What one answer may cost."""

from contextlib import suppress
from pathlib import Path

from graphrel.algorithms.compiled import clock
from graphrel.algorithms.model import Progress

_A_CENTURY = 3e9  # seconds: no limit, yet a number that a sweep can be paced to
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


class Budget:
    def __init__(
        self, seconds: float | None, memory: float, tolerance: float, progress: Progress
    ) -> None:
        self.seconds = _A_CENTURY if seconds is None else seconds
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
        """The bytes allowed, or fewer where the machine or the container is short of them."""
        import psutil

        free = psutil.virtual_memory().available
        with suppress(OSError, ValueError):  # no control group, or one whose limit is "max"
            free = min(free, int(_CONTAINER_LIMIT.read_text()) - psutil.Process().memory_info().rss)
        return min(self.memory, 0.8 * free)
