MATCH (r:Result {network: {{network}}, name: {{name}}}) RETURN r.value AS value, r.lower AS lower, r.upper AS upper, r.exact AS exact
