MATCH (q:Request) WHERE elementId(q) = $element AND q.worker = $worker
SET q.status = $status, q.error = $error, q.finished_at = datetime(), q.lease_until = null
WITH q
CALL (q) { MATCH (q)-[earlier:PRODUCED]->() DELETE earlier }
RETURN true AS finished
