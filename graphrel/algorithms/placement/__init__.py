"""Sources and cores on any network: `sources.place_sources` and `core.place_core`.

They minimise a loss: the expected weight not reached or, for the objective `min`, the cost (−log)
of the least reach. Each answer is valued under the full failure model, and the best is bounded.

    sources   on_tree     the recurrences of `trees`
              on_mesh     a table of `route_trees`, then `search` or `superior_programs`; `valuing`
              rerouted    no routes, but sweeps of `reach`
    core      `trees.core_paths`, on one tree or, by `core_in_mesh`, on many
"""
