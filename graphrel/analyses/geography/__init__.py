"""Questions about where a network lies."""
