"""A time limit that can travel to another process."""

import math
import time
from typing import NamedTuple


class Deadline(NamedTuple):
    at: float  # by the wall clock, which other processes and machines can read too

    @staticmethod
    def after(seconds: float | None) -> "Deadline":
        return NEVER if seconds is None else Deadline(time.time() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.at - time.time())

    @property
    def passed(self) -> bool:
        return time.time() >= self.at


NEVER = Deadline(math.inf)
