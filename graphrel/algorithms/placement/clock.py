"""A time limit that gives up early on work which cannot finish."""

import math
from collections.abc import Callable

from graphrel.algorithms.compiled import clock
from graphrel.algorithms.model import Progress

_TRIAL = 1 / 30  # the share of its time that work gets before it is judged by its pace
_A_MOMENT = 0.2  # seconds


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

    def part(self, share: float) -> "Clock":
        """A clock for this share of the time that is left."""
        return Clock(share * self.seconds_left, self._progress_of)

    def with_overtime(self, seconds: float) -> "Clock":
        """A clock that ends so long after this one, and leaves a moment however late it is."""
        left = self._started + self._seconds + seconds - clock()
        return Clock(max(left, _A_MOMENT), self._progress_of)

    def unseen(self) -> "Clock":
        """The same time, for steps that are too many to show their progress."""
        return Clock(self.seconds_left, lambda _: lambda _: None)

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
