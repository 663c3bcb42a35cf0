// The corridors that a sync found on the map, with their live links, the longest first.
MATCH (:Site {network: $network})-[l:LINK]->(:Site)
UNWIND l.srlgs AS id
WITH id, l ORDER BY l.id
WITH id, collect(l.id) AS links
MATCH (g:SRLG {network: $network, id: id, found: 'corridor'})
RETURN g.id AS corridor, g.length_km AS km, links
ORDER BY km DESC, corridor
