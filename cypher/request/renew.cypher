// With 0 seconds, this hands the request back.
MATCH (q:Request) WHERE elementId(q) = $element AND q.worker = $worker AND q.status = 'running'
SET q.lease_until = datetime() + duration({seconds: $seconds}), q.error = coalesce($error, q.error)
