MATCH (g:{{srlg}})
RETURN [{{columns}}] AS columns
