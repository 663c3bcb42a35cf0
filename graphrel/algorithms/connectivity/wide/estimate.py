"""An estimate for where the certified bounds stay wide, with an interval that keeps its rate.

The terms' cases cover every failure, and weigh B in all. Draw a case by its weight, then an outcome
within it, and count a hit if that fails and this is the first term that it fails by. A hit has the
chance U / B exactly (as with Karp and Luby), so a binomial interval holds however small U is.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import clock, kernel
from graphrel.algorithms.confidence import clopper_pearson
from graphrel.algorithms.connectivity.wide.branching import (
    CUT,
    WORK,
    Depth,
    Found,
    Sampler,
    first_apart,
    split_term,
)
from graphrel.algorithms.connectivity.wide.ordered import Ordered
from graphrel.algorithms.connectivity.wide.routes import Scratch
from graphrel.algorithms.connectivity.wide.terms import CUTS_A_TERM, Terms
from graphrel.algorithms.model import IntArray

CONFIDENCE = 0.99

_SEED = 0
_MOST_SAMPLES = 1_000_000
_ENOUGH_HITS = 100_000  # then the interval is within 1%
_FIRST_DRAWS = 500_000  # of an event, in the batch that is drawn however short the time
_LONGEST_BATCH = 1.0  # seconds
_SPLITTING_SHARE = 0.15  # of the time; each batch splits the terms that it draws from again


class Sampled(NamedTuple):
    """Of an unavailability."""

    fails: float
    least: float
    most: float
    samples: int


def estimate(
    net: Ordered,
    seconds: float,
    go_on: Callable[[], object],
    confidence: float = CONFIDENCE,
    seed: int = _SEED,
) -> Sampled:
    end, terms, rng = clock() + seconds, Terms(net), np.random.default_rng(seed)
    splitting = min(_SPLITTING_SHARE * seconds, _LONGEST_BATCH)
    terms.deepen(splitting, lambda: terms.table[:, CUT].sum() / 2, go_on)
    # Where the cases weigh more than all outcomes do, plain sampling is the better.
    total = min(float(terms.masses.sum()), 1.0)
    batch, hits, samples = max(_FIRST_DRAWS // len(net.chance), 1), 0, 0
    while total and batch > 0:
        started = clock()
        hits += _from_cases(terms, batch, rng) if total < 1 else _plainly(net, batch, rng)
        samples, took = samples + batch, clock() - started
        go_on()
        time_for = min(end - clock(), _LONGEST_BATCH + splitting) / took
        is_open = time_for > 1 and min(hits, samples - hits if total == 1 else hits) < _ENOUGH_HITS
        batch = int(min(batch * min(time_for, 8), _MOST_SAMPLES - samples)) * is_open
    if not samples:
        return Sampled(0.0, 0.0, 0.0, 0)
    [least], [most] = clopper_pearson(np.array([hits]), samples, confidence)
    return Sampled(total * hits / samples, total * float(least), total * float(most), samples)


def _from_cases(terms: Terms, samples: int, rng: np.random.Generator) -> int:
    net, masses = terms.net, terms.masses
    scratch, room, row = Scratch.of(net), Found.with_room(CUTS_A_TERM), np.zeros(WORK + 1)
    counts, hits = rng.multinomial(samples, masses / masses.sum()), 0
    for site in np.flatnonzero(counts).tolist():
        depth = Depth(float(terms.threshold[site]), int(terms.most_looks[site]))
        sampler = Sampler(np.sort(rng.random(counts[site])) * masses[site], rng)
        hits += split_term(net, scratch, site, depth, row, room, 0, sampler)[1]
    return hits


def _plainly(net: Ordered, samples: int, rng: np.random.Generator) -> int:
    hits, step = 0, max(_FIRST_DRAWS // len(net.chance), 1)
    for first in range(0, samples, step):
        down = rng.random((min(step, samples - first), len(net.chance))) < net.chance[:, 1]
        hits += _count_apart(net, down.astype(np.int64))
    return hits


@kernel
def _count_apart(net: Ordered, down: IntArray) -> int:
    apart = 0
    for outcome in range(len(down)):
        apart += int(first_apart(net, down[outcome]) >= 0)
    return apart
