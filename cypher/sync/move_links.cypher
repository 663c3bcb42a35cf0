// A relationship cannot change its ends or type, so a copy takes its place, with all that others added.
UNWIND $rows AS row
MATCH (s) WHERE elementId(s) = row[0]
MATCH (t) WHERE elementId(t) = row[1]
MATCH ()-[old]->() WHERE elementId(old) = row[2]
CREATE (s)-[l:{{type}}]->(t)
SET l = properties(old)
DELETE old
