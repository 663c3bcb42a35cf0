MATCH (v:{{service}}) WHERE {{is_marked}} RETURN v.id AS service, v.sla AS sla{{figures}} ORDER BY {{order}}
