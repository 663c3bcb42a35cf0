// A null removes its property.
UNWIND $rows AS row
MATCH ()-[l]->() WHERE elementId(l) = row[0]
SET l += row[1]
