"""Window availability. Each method gives 1 − A(w): the chance that attempts 0 to w all fail."""
