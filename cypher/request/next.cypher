// A request that nobody has taken, or whose worker has stopped renewing its lease.
MATCH (q:Request)
WHERE (q.network IS NOT NULL OR q.analysis IS NOT NULL)
  AND (q.status IS NULL OR q.status = 'pending' OR (q.status = 'running' AND q.lease_until < datetime()))
RETURN elementId(q)
LIMIT 1
