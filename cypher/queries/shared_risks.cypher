// Each shared risk link group with the links that it takes down, worst first.
MATCH (s:Site {network: $network})-[l:LINK]->(:Site)
UNWIND l.srlgs AS id
WITH id, l ORDER BY l.id
WITH id, collect(l.id) AS links
MATCH (g:SRLG {network: $network, id: id})
RETURN g.id AS srlg, g.probability AS probability, links
ORDER BY probability, srlg
