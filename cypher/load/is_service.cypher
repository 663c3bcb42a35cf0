// Not a site that a result named `service` has labelled, nor a node of another application's.
// Sites are told by labels(), so that no plan starts from them.
NOT 'Site' IN labels(v) AND (
  v.source IS NOT NULL AND v.target IS NOT NULL
  OR EXISTS { (v)-[:ENDS_AT]->(site) WHERE 'Site' IN labels(site) AND site.network = $network })
