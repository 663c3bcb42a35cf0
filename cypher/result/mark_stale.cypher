// Unless somebody has dropped or replaced it since it was read.
MATCH (r:Result {network: $network, name: $name})
WHERE r.fingerprint = $fingerprint AND r.options = $options
SET r.stale = true
RETURN true AS marked
