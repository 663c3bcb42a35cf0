// The planner does not look past SKIP. So the plan starts from this network's sites, whatever
// its statistics say, and never scans the sites or links of the others.
MATCH (s:{{site}})
WHERE {{s_is_selected}}
WITH s SKIP 0
MATCH (s)-[l:{{link}}]->(t)
WITH s, l, t SKIP 0
MATCH (t:{{site}})
WHERE {{t_is_selected}} AND (
{{link_where}}
)
RETURN [{{columns}}] AS columns
