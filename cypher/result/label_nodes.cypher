UNWIND $rows AS element
MATCH (n) WHERE elementId(n) = element
SET n:$($label)
