MATCH (s:{{site}})
CALL (s) { MATCH (s)-[own:BEST_ROUTE|SUGGESTED_LINK {name: $name}]->() DELETE own }
WITH s WHERE $label IN labels(s) OR any(key IN keys($nulls) WHERE s[key] IS NOT NULL)
REMOVE s:$($label)
SET s += $nulls
