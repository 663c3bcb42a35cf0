"""Network, its columns, and the one path from tables of cells to it."""

from graphrel.network.network import Network, Selection, SiteId, build_network

__all__ = ["Network", "Selection", "SiteId", "build_network"]
