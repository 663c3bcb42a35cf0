// Unless somebody has dropped or replaced it since it was read.
MATCH (r:Result {network: $network, name: $name})
WHERE r.fingerprint = $fingerprint AND r.computed_at.epochMillis = $computed_at.epochMillis
SET r.stale = true
RETURN true AS marked
