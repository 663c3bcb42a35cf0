// WITH DISTINCT makes the plan start from this network's sites, not from everybody's links.
MATCH (s:{{site}})
WHERE {{s_is_selected}}
WITH DISTINCT s
MATCH (s)-[l:{{link}}]->(t:{{site}})
WHERE {{t_is_selected}} AND (
{{link_where}}
)
RETURN [{{columns}}] AS columns
