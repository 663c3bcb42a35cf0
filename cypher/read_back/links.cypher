MATCH (s:{{site}})-[l:{{link}}]->(t) WHERE l.{{key}} IS NOT NULL RETURN s.{{id}} AS source, t.{{id}} AS target{{figures}} ORDER BY {{order}}
