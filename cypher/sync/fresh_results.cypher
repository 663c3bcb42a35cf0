MATCH (r:Result {network: $network})
WHERE r.name IS NOT NULL AND r.fingerprint IS NOT NULL AND NOT r.stale
RETURN r.name AS name, r.fingerprint AS fingerprint, r.selection AS selection, r.reads AS reads
ORDER BY name
