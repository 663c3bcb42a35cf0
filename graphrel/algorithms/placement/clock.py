"""A time limit that gives up early on work which cannot finish."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from graphrel.algorithms.model import Progress

_TRIAL = 1 / 30  # the share of its time that work gets before it is judged by its pace


class OutOfTime(Exception):
    """The work is dropped, and its caller answers with what it has."""


class Clock:
    def __init__(
        self,
        seconds: float | None,
        progress_of: Callable[[str], Progress],
        compiling: event.TimingListener,
    ) -> None:
        self._progress_of, self._compiling = progress_of, compiling
        self._seconds = math.inf if seconds is None else seconds
        self._started = self._now()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._started + self._seconds - self._now())

    def anew(self, at_least: float) -> "Clock":
        """A clock with the same limit, or a longer one, that starts now."""
        return Clock(max(self._seconds, at_least), self._progress_of, self._compiling)

    def task(self, name: str, part: float = 1.0, all_or_nothing: bool = True) -> Progress:
        """A progress callback that raises OutOfTime after this `part` of the time that is left.

        Work that is `all_or_nothing` is stopped once its pace shows that it will be late.
        """
        progress, started, allowed = self._progress_of(name), self._now(), part * self.seconds_left

        def check(share: float) -> None:
            spent = self._now() - started
            late = spent > allowed * max(share, _TRIAL)
            if share < 1 and (spent >= allowed or (late and all_or_nothing)):
                progress(1.0)
                raise OutOfTime
            progress(share)

        return check

    def _now(self) -> float:
        return time.monotonic() - float(self._compiling.duration if self._compiling.done else 0)


@contextmanager
def running_clock(seconds: float | None, progress_of: Callable[[str], Progress]) -> Iterator[Clock]:
    """A clock that stands still while kernels are compiled."""
    with event.install_listener("numba:compiler_lock", event.TimingListener()) as compiling:
        yield Clock(seconds, progress_of, compiling)
