MATCH (s:{{site}})
WHERE {{s_is_selected}}
RETURN [{{columns}}] AS columns
