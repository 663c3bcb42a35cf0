"""A real Neo4j that needs no set-up: fetched, configured and started on first use."""
