MATCH (g:{{srlg}})
WHERE any(key IN keys($nulls) WHERE g[key] IS NOT NULL)
SET g += $nulls
