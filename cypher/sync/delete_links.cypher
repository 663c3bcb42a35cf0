UNWIND $rows AS element
MATCH ()-[l]->() WHERE elementId(l) = element
DELETE l
