// For all the links of a synced network. Not to look at their far ends saves a third of the time.
MATCH (s:{{site}})
WITH s SKIP 0
MATCH (s)-[l:{{link}}]->()
RETURN collect(DISTINCT keys(l))
