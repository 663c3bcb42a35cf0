"""Sync: make the stored network agree with an inventory, in one transaction."""

from graphrel.store.sync.comparison import Comparison
from graphrel.store.sync.receipt import LargeRemovalError, SyncReceipt
from graphrel.store.sync.writing import apply

__all__ = ["Comparison", "LargeRemovalError", "SyncReceipt", "apply"]
