UNWIND $sites AS element
MATCH (reached)
WHERE elementId(reached) = element
WITH DISTINCT reached
MATCH (reached)-[l:{{link}}]-(s:{{site}})
WHERE (
{{where}}
) AND (
{{link_where}}
)
RETURN DISTINCT elementId(s)
