"""Inventories in, networks out: one module for each kind of source."""

from graphrel.inventory.exporting import export
from graphrel.inventory.importing import read

__all__ = ["export", "read"]
