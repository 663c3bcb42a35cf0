"""SQL databases: the queries, the guard that keeps them read-only, and lasting names."""
