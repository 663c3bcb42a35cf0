"""Window availability A(w): the chance that one of the attempts 0 to w succeeds."""

from collections.abc import Iterator
from typing import NamedTuple


class Curve(NamedTuple):
    """For w = 0, 1, …, and worked out only as far as it is read. Each keeps its digits near 0."""

    down: Iterator[float]  # 1 − A(w)
    up: Iterator[float]  # A(w)
