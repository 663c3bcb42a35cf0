// The label and the properties that each result of a network has written.
MATCH (r:Result {network: $network})
WHERE r.name IS NOT NULL AND r.label IS NOT NULL
RETURN r.name AS name, r.label AS label,
  r.site_properties AS site, r.link_properties AS link, r.srlg_properties AS srlg
