"""The commands that move, keep and show data."""
