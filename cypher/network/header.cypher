MATCH (n:Network {name: $network})
RETURN properties(n) AS header
