MATCH (n:Network {name: $network})
DETACH DELETE n
