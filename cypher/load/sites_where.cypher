MATCH (s:{{site}})
WHERE (
{{where}}
)
RETURN elementId(s)
