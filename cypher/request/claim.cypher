MATCH (q:Request) WHERE elementId(q) = $element AND
{{is_waiting}}
WITH q,
  CASE q.status WHEN 'running' THEN coalesce(toIntegerOrNull(q.attempts), 0) ELSE 0 END AS earlier,
  CASE WHEN q.worker IS NULL AND q.status <> 'pending' THEN q.status END AS own_status
SET q.status = 'running', q.worker = $worker, q.attempts = earlier + 1,
  q.lease_until = datetime() + duration({seconds: $seconds}), q.finished_at = null
RETURN [properties(q), own_status] AS request
