// Ends are matched by element id: by (network, id), a new database picks the wrong index.
UNWIND $rows AS row
MATCH (s) WHERE elementId(s) = row[0]
MATCH (t) WHERE elementId(t) = row[1]
CREATE (s)-[l:{{type}}]->(t)
SET l = row[2]
