// A network's results, and whether a sync has made them stale.
MATCH (r:Result {network: $network})
RETURN r.name AS name, r.analysis AS analysis, r.value AS value, r.exact AS exact, r.stale AS stale
ORDER BY name
