MATCH (q:Request) WHERE elementId(q) = $element
MATCH (r:Result {network: $network, name: $name})
MERGE (q)-[:PRODUCED]->(r)
