// A write takes the node's lock, and keeps it even when the write is undone.
MATCH (n:Network {name: $network})
SET n.locked = true
REMOVE n.locked
RETURN properties(n) AS header
