// The `reliability` results of a network side by side, as downtime a year, best first.
MATCH (r:Result {network: $network, analysis: 'reliability'})
RETURN r.name AS name, size(r.sites) AS terminals, r.value AS reliability,
       r.unavailability * 365.25 * 24 * 60 AS minutes_down_a_year, r.exact AS exact, r.stale AS stale
ORDER BY minutes_down_a_year, name
