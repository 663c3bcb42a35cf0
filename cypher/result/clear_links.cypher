MATCH (s:{{site}})
WITH DISTINCT s
MATCH (s)-[l:{{link}}]->(:{{site}})
WHERE any(key IN keys($nulls) WHERE l[key] IS NOT NULL)
SET l += $nulls
