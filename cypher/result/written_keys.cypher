MATCH (r:Result {network: $network})
WHERE r.name {{name}} AND r.label IS NOT NULL
RETURN collect(r.site_properties) AS site, collect(r.link_properties) AS link,
  collect(DISTINCT r.srlg_properties) AS srlg, collect(DISTINCT r.service_properties) AS service
