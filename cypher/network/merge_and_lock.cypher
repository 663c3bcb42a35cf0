MERGE (n:Network {name: $network})
ON CREATE SET n.format_version = $format_version, n.revision = 0, n.in_place = $in_place
SET n.locked = true
REMOVE n.locked
RETURN properties(n) AS header
