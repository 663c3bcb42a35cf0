UNWIND $rows AS element
MATCH (v) WHERE elementId(v) = element
MATCH (v)-[tie:ENDS_AT]->(:Site)
DELETE tie
