// A statement of its own, so that the next one reads what other workers committed meanwhile.
MATCH (q:Request) WHERE elementId(q) = $element
SET q.locked = true
REMOVE q.locked
