UNWIND $rows AS name
MATCH (r:Result {network: $network, name: name})
SET r.stale = true
