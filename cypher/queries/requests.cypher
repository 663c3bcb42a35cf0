// A network's requests, with their answers or errors.
MATCH (q:Request {network: $network})
OPTIONAL MATCH (q)-[:PRODUCED]->(r:Result)
RETURN q.analysis AS analysis, coalesce(r.name, q.name) AS name,
  coalesce(q.status, 'pending') AS status, r.value AS value, r.exact AS exact, q.error AS error
ORDER BY q.finished_at
