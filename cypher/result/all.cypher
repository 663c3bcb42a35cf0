MATCH (r:Result {network: $network})
WHERE r.name IS NOT NULL AND r.label IS NOT NULL
RETURN properties(r)
ORDER BY r.name
