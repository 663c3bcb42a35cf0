// Only a site or a service of another network may have the label, from a result of that network.
OPTIONAL MATCH (r:Result {label: $label})
WITH collect(r) AS owners
RETURN EXISTS { MATCH (s:{{site}}) WHERE $label IN labels(s) }
  OR EXISTS { MATCH (v:{{service}}) WHERE $label IN labels(v) }
  OR EXISTS {
    MATCH (n:{{label}})
    WHERE none(r IN owners WHERE
      coalesce(n:Site|Service AND n.network = r.network, false)
      OR any(mapped IN r.site_labels WHERE mapped IN labels(n)))
  }
