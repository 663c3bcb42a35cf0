// The sources of a placement, in order, with what the placement reaches.
MATCH (r:Result {network: $network, name: $name})
UNWIND range(1, size(r.sites)) AS rank
MATCH (s:Site {network: $network, id: r.sites[rank - 1]})
RETURN rank, s.id AS id, s.name AS source, r.value AS value, r.exact AS exact, r.stale AS stale
ORDER BY rank
