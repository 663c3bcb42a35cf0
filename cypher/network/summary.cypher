// SKIP 0: see load/links.cypher.
OPTIONAL MATCH (n:Network {name: $network})
RETURN
  $network AS name,
  COUNT { (:{{site}}) } AS sites,
  COUNT {
    MATCH (s:{{site}}) WITH s SKIP 0
    MATCH (s)-[:{{link}}]->(t) WITH t SKIP 0
    MATCH (t:{{site}}) RETURN t
  } AS links,
  COUNT { MATCH (v:{{service}}) WHERE
{{is_service}} } AS services,
  COUNT { MATCH (r:Result {network: $network}) WHERE r.name IS NOT NULL } AS results,
  toString(n.synced_at) AS synced_at
