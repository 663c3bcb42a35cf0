"""Recurrences on trees: where sources and cores reach the most.

A cost is −log of a probability. It keeps its digits near 1, and does not underflow near 0.
"""
