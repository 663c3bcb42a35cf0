"""What `sources` and `core` say of the sites that they reach."""

import numpy as np

from graphrel.algorithms.model import BoolArray, FloatArray
from graphrel.errors import counted, some
from graphrel.network import Network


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
