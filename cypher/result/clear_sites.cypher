MATCH (s:{{site}})
CALL (s) { MATCH (s)-[route:BEST_ROUTE {name: $name}]->() DELETE route }
WITH s WHERE $label IN labels(s) OR any(key IN keys($nulls) WHERE s[key] IS NOT NULL)
REMOVE s:$($label)
SET s += $nulls
