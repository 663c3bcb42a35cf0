"""What the benchmarks share, and the parts that one of them is made of."""
