MATCH (n:Network {name: $network})
SET n.format_version = $version
