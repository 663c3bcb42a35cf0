MATCH (n:Network {name: $network})
SET n += $header, n.revision = n.revision + 1, n.synced_at = datetime()
