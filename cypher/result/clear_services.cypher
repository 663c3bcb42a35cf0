MATCH (v:{{service}})
WHERE NOT 'Site' IN labels(v)
SET v += $nulls
WITH v WHERE $label IN labels(v) AND $label <> 'Service'
REMOVE v:$($label)
