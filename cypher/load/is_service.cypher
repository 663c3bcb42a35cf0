// Not a site that a result named `service` has labelled, nor a node of another application's.
NOT 'Site' IN labels(v) AND (
  v.source IS NOT NULL AND v.target IS NOT NULL OR EXISTS { (v)-[:ENDS_AT]->(:Site {network: $network}) })
