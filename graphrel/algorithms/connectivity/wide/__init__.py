"""Bounds and estimates for parts that are too wide to sweep."""
