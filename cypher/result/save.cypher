// The node is kept, so that requests stay linked to it.
MERGE (r:Result {network: $network, name: $name})
SET r = $properties, r.computed_at = datetime()
