UNWIND $rows AS element
MATCH (s) WHERE elementId(s) = element
SET s:$($label)
