MATCH (r:Result {network: $network, name: $name})
DETACH DELETE r
