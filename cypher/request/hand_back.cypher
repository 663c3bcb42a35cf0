// Only an attempt that ended in an error counts. The worker's name changes, to end its renewals.
MATCH (q:Request) WHERE elementId(q) = $element AND q.worker = $worker AND q.status = 'running'
SET q.lease_until = datetime(), q.worker = $worker + ' (stopped)', q.error = coalesce($error, q.error),
  q.attempts = q.attempts - CASE WHEN $error IS NULL THEN 1 ELSE 0 END
