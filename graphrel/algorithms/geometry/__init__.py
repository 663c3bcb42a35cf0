"""Lines on the Earth: which run together, and which one disk can cut."""
