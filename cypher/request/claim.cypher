MATCH (q:Request) WHERE elementId(q) = $element
  AND (q.status IS NULL OR q.status = 'pending' OR (q.status = 'running' AND q.lease_until < datetime()))
WITH q, CASE q.status WHEN 'running' THEN coalesce(toIntegerOrNull(q.attempts), 0) ELSE 0 END AS earlier
SET q.status = 'running', q.worker = $worker, q.attempts = earlier + 1,
  q.lease_until = datetime() + duration({seconds: $seconds}), q.finished_at = null
RETURN properties(q) AS request
