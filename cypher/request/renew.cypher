MATCH (q:Request) WHERE elementId(q) = $element AND q.worker = $worker AND q.status = 'running'
SET q.lease_until = datetime() + duration({seconds: $seconds})
