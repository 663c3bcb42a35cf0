"""Minimum spanning trees, and the chance that one of them survives."""
