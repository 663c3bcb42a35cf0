MATCH (s:{{site}})
WITH s SKIP 0
MATCH (s)-[r:BEST_ROUTE]->()
WHERE r.name IS NOT NULL
WITH r ORDER BY r.probability, r.sites[0], r.sites[-1]
WITH r.name AS name, collect(r)[..$most] AS routes
RETURN name,
  [r IN routes | r {source: r.sites[0], target: r.sites[-1], .probability, .exact, .sites, .links}]
