"""One self-contained HTML page on a network and its results."""
