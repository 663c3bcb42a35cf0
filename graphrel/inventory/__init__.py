"""Inventories in, networks out: one module for each kind of source."""

from graphrel.inventory.sources import read
from graphrel.inventory.writing import export

__all__ = ["export", "read"]
