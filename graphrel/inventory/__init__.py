"""Inventories in, networks out. Each function loads on first use, so that `--help` stays quick."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from graphrel.inventory.exporting import export as export
    from graphrel.inventory.importing import read as read
else:

    def __getattr__(name: str) -> object:
        if not (module := {"export": "exporting", "read": "importing"}.get(name)):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{module}"), name)
