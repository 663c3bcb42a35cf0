"""What `sources` and `core` share: weights, and the words for reach."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphrel.algorithms.model import BoolArray, FloatArray
from graphrel.errors import InputError, counted, some
from graphrel.network import Network


def reads_weight(options: Mapping[str, Any]) -> list[str]:
    return [] if options["weight"] is None else [options["weight"]]


def site_weights(net: Network, weight: str | None) -> FloatArray:
    """What each site counts for: the property `weight`, or else 1."""
    if weight is None:
        return np.ones(len(net.sites))
    weights = net.site_numbers(weight)
    if empty := [net.site_title(net.site_ids[site]) for site in np.flatnonzero(np.isnan(weights))]:
        raise InputError(
            f"The weight {weight!r} is missing at {counted(len(empty), 'site')}: {some(empty)}. "
            "Give each a number; 0 leaves a site out of the count."
        )
    if not weights.any():
        raise InputError(f"The weight {weight!r} is 0 at every site. Choose another property.")
    return weights


def expected_reach(weights: FloatArray, cost: FloatArray) -> tuple[float, dict[str, float]]:
    """The expected weight reached, and the details that go with it."""
    lost = float((weights * -np.expm1(-cost)).sum())
    return float((weights * np.exp(-cost)).sum()), {"total": float(weights.sum()), "lost": lost}


def reach_figures(net: Network, cost: FloatArray) -> dict[str, dict[str, float]]:
    return {"reach": dict(zip(net.site_ids, np.exp(-cost).tolist(), strict=True))}


def unreached_warnings(net: Network, is_reached: BoolArray, pieces: int, origin: str) -> list[str]:
    unreached = np.flatnonzero(~is_reached)
    if not unreached.size:
        return []
    titles = some(net.site_title(net.site_ids[site]) for site in unreached)
    return [
        f"The network is in {counted(pieces, 'piece')}. No route that can work leads from "
        f"{origin} to {counted(len(unreached), 'site')}, whose reach is 0: {titles}."
    ]
