UNWIND $rows AS row
CREATE (n:{{label}})
SET n = row
RETURN collect(elementId(n)) AS elements
