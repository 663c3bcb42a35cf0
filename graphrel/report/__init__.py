"""Results as people read them: in a terminal, as a plot, on a page."""
