// SKIP 0: see load/links.cypher.
MATCH (s:{{site}})
WITH s SKIP 0
MATCH (s)-[l:{{any_link}}]->(t)
WHERE any(key IN keys($nulls) WHERE l[key] IS NOT NULL)
WITH l, t SKIP 0
MATCH (t:{{site}})
SET l += $nulls
