"""The renewal equation, which spares a route and a stabilising system their full state space."""

from collections.abc import Iterable, Iterator

import numpy as np


def renewal(terms: Iterable[tuple[float, float]]) -> Iterator[float]:
    """Solve D(w) = first(w) + Σ_{j < w} again(j) D(w − 1 − j), given (first(w), again(w)).

    Nothing is subtracted, so the smallest D keeps its digits. O(w) for each w.

    >>> list(renewal([(0.5, 0.5), (0.0, 0.0), (0.0, 0.0)]))
    [0.5, 0.25, 0.125]
    """
    # One array grows to the right and one to the left, so that the sum is a plain dot product.
    again, down = np.empty(1), np.empty(1)
    for window, (first, weight) in enumerate(terms):
        if window == len(again):
            again, down = np.pad(again, (0, window)), np.pad(down, (window, 0))
        latest = len(down) - window
        again[window] = weight
        down[latest - 1] = first + again[:window] @ down[latest:]
        yield float(down[latest - 1])
