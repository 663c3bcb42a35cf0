"""What each site or service counts for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphrel.algorithms.model import FloatArray
from graphrel.errors import InputError, counted, nearest, some
from graphrel.network import Network
from graphrel.network.columns import Services, Sites
from graphrel.network.table import Table


def reads_weight(options: Mapping[str, Any]) -> list[str]:
    return [] if options["weight"] is None else [options["weight"]]


def weights_of(net: Network, part: Sites | Services, weight: str | None) -> FloatArray:
    """The property `weight`, or else 1."""
    if weight is None:
        return np.ones(len(part))
    noun, title = ("site", net.site_title) if part is net.sites else ("service", str)
    if weight not in part.properties:
        raise InputError(f"No {noun} has a property {weight!r}. {nearest(weight, part.properties)}")
    table = Table(f"{noun.title()}s", {"id": part.ids, weight: part.properties[weight]})
    weights = table.numbers(weight, low=0)
    if empty := [title(part.ids[each]) for each in np.flatnonzero(np.isnan(weights))]:
        raise InputError(
            f"The weight {weight!r} is missing at {counted(len(empty), noun)}: {some(empty)}. "
            f"Give each a number; 0 leaves a {noun} out of the count."
        )
    if not weights.any():
        raise InputError(f"The weight {weight!r} is 0 at every {noun}. Choose another property.")
    return weights
