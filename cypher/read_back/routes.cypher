MATCH (s:{{site}})-[r:BEST_ROUTE {name: {{name}}}]->(t) RETURN s.{{id}} AS source, t.{{id}} AS target, r.probability AS probability ORDER BY probability
