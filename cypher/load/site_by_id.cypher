MATCH (s:{{site}})
WHERE s.{{id}} = $id
RETURN elementId(s)
