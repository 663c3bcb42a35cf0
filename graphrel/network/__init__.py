"""Network, its columns, and the one path from tables of cells to it."""

from graphrel.network.network import (
    PLACES,
    PLANNED,
    REPAIRS,
    SERVICES,
    Network,
    Selection,
    SiteId,
    build_network,
)

__all__ = [
    "PLACES",
    "PLANNED",
    "REPAIRS",
    "SERVICES",
    "Network",
    "Selection",
    "SiteId",
    "build_network",
]
