"""Events in series, each of which fails and is repaired at exponential times."""

from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from graphrel.algorithms.availability import Curve
from graphrel.algorithms.availability.renewal import renewal
from graphrel.algorithms.model import FloatArray

_BATCH = 256


def route_curve(probability: FloatArray, repair_time: FloatArray, interval: float) -> Curve:
    """For attempts `interval` apart. Every probability is above 0.

    A route that works has one state, so each success is a renewal. With the route's reliability
    a and the excess c(j) = P(works at attempt j | it did at attempt 0) − a, the equation for the
    first success rearranges to 1 − A(w) = D(w) = c(w) + Σ_{j < w} (c(j) − c(j + 1)) D(w − 1 − j).
    A(w) has the same equation, with a in place of c(w).
    """

    def terms() -> Iterator[tuple[float, float]]:
        excess = _excess(probability, repair_time, interval)
        return ((now, now - later) for now, later in pairwise(excess))

    reliability = float(probability.prod())
    return Curve(renewal(terms()), renewal((reliability, again) for _, again in terms()))


def _excess(probability: FloatArray, repair_time: FloatArray, interval: float) -> Iterator[float]:
    with np.errstate(divide="ignore", over="ignore"):  # a repair may take no time
        memory = np.exp(-interval / (probability * repair_time))  # e^(−(λ + μ) Δ)
    odds = (1 - probability) / probability
    log_reliability = np.log(probability).sum()
    for first in count(step=_BATCH):
        attempts = np.arange(first, first + _BATCH)[:, np.newaxis]
        log_ratio = np.log1p(odds * memory**attempts).sum(axis=1)  # log((a + c) / a)
        yield from (np.exp(log_reliability + log_ratio) * -np.expm1(-log_ratio)).tolist()
