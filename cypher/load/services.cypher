MATCH (v:{{service}})
WHERE {{is_service}}
RETURN [{{columns}}] AS columns
