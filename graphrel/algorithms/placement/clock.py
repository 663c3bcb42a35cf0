"""A time limit that gives up early on work which cannot finish."""

import math
from collections.abc import Callable

from graphrel.algorithms.compiled import clock
from graphrel.algorithms.model import Progress

_TRIAL = 1 / 30  # the share of its time that work gets before it is judged by its pace


class OutOfTime(Exception):
    """The work is dropped, and its caller answers with what it has."""


class Clock:
    def __init__(self, seconds: float | None, progress_of: Callable[[str], Progress]) -> None:
        self._progress_of = progress_of
        self._seconds = math.inf if seconds is None else seconds
        self._started = clock()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._started + self._seconds - clock())

    def anew(self, at_least: float) -> "Clock":
        """A clock with the same limit, or a longer one, that starts now."""
        return Clock(max(self._seconds, at_least), self._progress_of)

    def task(self, name: str, part: float = 1.0, all_or_nothing: bool = True) -> Progress:
        """A progress callback that raises OutOfTime after this `part` of the time that is left.

        Work that is `all_or_nothing` is stopped once its pace shows that it will be late.
        """
        progress, started, allowed = self._progress_of(name), clock(), part * self.seconds_left

        def check(share: float) -> None:
            spent = clock() - started
            late = spent > allowed * max(share, _TRIAL)
            if share < 1 and (spent >= allowed or (late and all_or_nothing)):
                progress(1.0)
                raise OutOfTime
            progress(share)

        return check
