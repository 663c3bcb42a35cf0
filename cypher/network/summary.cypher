OPTIONAL MATCH (n:Network {name: $network})
RETURN
  $network AS name,
  COUNT { (:{{site}}) } AS sites,
  COUNT { MATCH (s:{{site}}) WITH DISTINCT s MATCH (s)-[l:{{link}}]->(:{{site}}) RETURN l } AS links,
  COUNT { MATCH (r:Result {network: $network}) WHERE r.name IS NOT NULL } AS results,
  toString(n.synced_at) AS synced_at
