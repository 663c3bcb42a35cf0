"""Bounds and estimates for networks that are too wide to sweep.

Number the sites outwards from the sources: one terminal, or the hubs. A piece that is apart from
the sources has a first site, so the failures fall into one *term* for each site t: that t is
joined to no earlier one. A term is local, however wide the network is.

`branching` splits a term into cases, by deciding one event after another. A case ends as a *cut*,
where no route is left, or stays *open* with a bound: the chance that some routes which share no
event all fail. `terms` deepens the cases with the largest bounds for as long as time allows.

- The cuts and the open cases add up to a bound from above, and the cuts alone give one from below
  (`overlaps`). Both are certified. `bounds` gives them for a part, and `sites` for each site.
- `estimate` draws outcomes from the cases in proportion to their bounds. The share of them that
  fail does not shrink as failures get rare.
- `local_bounds` takes no time, for when there is none.
"""
