// A node may have the label only as a site of another network, from a result of that network.
OPTIONAL MATCH (r:Result {label: $label})
WITH collect(r) AS owners
RETURN EXISTS { MATCH (s:{{site}}) WHERE $label IN labels(s) } OR EXISTS {
  MATCH (n:{{label}})
  WHERE none(r IN owners WHERE
    coalesce(n:Site AND n.network = r.network, false)
    OR any(mapped IN r.site_labels WHERE mapped IN labels(n)))
}
