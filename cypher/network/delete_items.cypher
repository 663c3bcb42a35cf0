CALL () { MATCH (s:Site {network: $network}) DETACH DELETE s }
CALL () { MATCH (g:SRLG {network: $network}) DETACH DELETE g }
CALL () { MATCH (r:Result {network: $network}) WHERE r.name IS NOT NULL DETACH DELETE r }
