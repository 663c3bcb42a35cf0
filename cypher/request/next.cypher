// A request that nobody has taken, or whose worker has stopped renewing its lease.
MATCH (q:Request)
WHERE {{is_waiting}}
RETURN elementId(q)
LIMIT 1
