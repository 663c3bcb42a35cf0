// A (:Service) that no sync brought, and that ends at no site here, is another application's.
CALL () {
  MATCH (v:{{service}})
  WHERE {{is_service}} AND (v.synced_by IS NOT NULL
    OR all(id IN [v.source, v.target] WHERE EXISTS { (:Site {network: $network, id: id}) }))
  DETACH DELETE v
}
CALL () { MATCH (s:Site {network: $network}) DETACH DELETE s }
CALL () { MATCH (g:SRLG {network: $network}) DETACH DELETE g }
CALL () { MATCH (r:Result {network: $network}) WHERE r.name IS NOT NULL DETACH DELETE r }
