CALL db.labels() YIELD label
WHERE label = $label
RETURN label
