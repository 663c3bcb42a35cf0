// A change to a name or a property of the user's matters only to a result that selected or read some.
MATCH (r:Result {network: $network})
WHERE r.name IS NOT NULL AND r.fingerprint IS NOT NULL AND NOT r.stale
  AND ($model_changed OR r.selection <> '{}' OR r.reads <> [])
SET r.stale = true
RETURN r.name AS name
ORDER BY name
