"""Sources and cores on any network: `sources.place_sources` and `core.place_core`.

These choose among the recurrences of `trees` and the searches here, value the answer under the
full failure model, and bound the best. They minimise a loss: the expected weight not reached or,
for the objective `min`, the cost (−log) of the least reach.
"""
