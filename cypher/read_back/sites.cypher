MATCH (s:{{site}}) WHERE s:{{label}} RETURN s.{{id}} AS site{{figures}} ORDER BY {{order}}
