"""A Monte Carlo estimate, for where the certified bounds stay wide."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.confidence import clopper_pearson
from graphrel.algorithms.connectivity.graph import root_of
from graphrel.algorithms.connectivity.parts import Part
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray

_CONFIDENCE = 0.99
_SEED = 0
_MOST_SAMPLES = 1_000_000
_DRAWS_A_CALL = 500_000


class Estimate(NamedTuple):
    value: float
    lower: float
    upper: float
    confidence: float
    samples: int


def estimate(parts: Sequence[Part], chance: FloatArray, go_on: Callable[[], bool]) -> Estimate:
    """The share of outcomes in which all parts hold, with its Clopper-Pearson interval."""
    random = np.random.default_rng(_SEED)
    batch = max(1, _DRAWS_A_CALL // sum(len(part.events) for part in parts))
    held = samples = 0
    while samples == 0 or (samples < _MOST_SAMPLES and go_on()):
        holds = np.ones(min(batch, _MOST_SAMPLES - samples), np.bool_)
        for part in parts:
            down = random.random((len(holds), len(part.events))) < chance[part.events, 1]
            _check(part.site_at, part.terminal, part.need_start, part.need, down, holds)
        held, samples = held + int(holds.sum()), samples + len(holds)
    [lower], [upper] = clopper_pearson(np.array([held]), samples, _CONFIDENCE)
    return Estimate(held / samples, float(lower), float(upper), _CONFIDENCE, samples)


@kernel
def _check(
    site_at: IntArray,
    terminal: BoolArray,
    need_start: IntArray,
    need: IntArray,
    down: BoolArray,
    holds: BoolArray,
) -> None:
    """Clear `holds` for each outcome, a row of `down`, that parts the terminals."""
    parent = np.zeros(len(terminal), np.int64)
    for outcome in range(len(holds)):
        for site in range(len(terminal)):
            parent[site] = site
        for link in range(len(site_at) // 2):
            out = down[outcome, link]
            for member in range(need_start[link], need_start[link + 1]):
                out |= down[outcome, need[member]]
            if not out:
                parent[root_of(parent, site_at[2 * link + 1])] = root_of(parent, site_at[2 * link])
        component = -1
        for site in range(len(terminal)):
            if terminal[site]:
                if component >= 0 and root_of(parent, site) != component:
                    holds[outcome] = False
                    break
                component = root_of(parent, site)
