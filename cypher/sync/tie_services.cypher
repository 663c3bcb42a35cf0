UNWIND $rows AS row
MATCH (s) WHERE elementId(s) = row[0]
MATCH (t) WHERE elementId(t) = row[1]
MATCH (v) WHERE elementId(v) = row[2]
CREATE (s)<-[:ENDS_AT]-(v)-[:ENDS_AT]->(t)
