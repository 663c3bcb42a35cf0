// A network and two results, as stored in format 1. Never edit this file.
CREATE (:Network {
  fingerprint: '94d698ae1d097d796efd1269cc18ea8b', format_version: 1, in_place: false,
  name: 'old', revision: 1,
  source_columns: '{"inventory": {"site": ["availability", "customers", "name"], "link": ["cost", "length_km", "mtbf_hours", "mttr_hours", "probability", "probability_source", "srlgs"], "srlg": ["probability"]}}',
  sources: ['inventory'], synced_at: datetime('2026-12-21T06:35:16.389000000+00:00')})
CREATE (a:Site:Route {
  availability: 0.99, customers: 3, id: 'a', name: 'Århus', network: 'old', route_hop: 0,
  sources_reach: 0.9885587746816754, synced_by: [0]})
CREATE (b:Site:Route {
  availability: 1.0, customers: 1, id: 'b', name: 'b', network: 'old', route_hop: 2,
  sources_reach: 0.99, synced_by: [0]})
CREATE (c:Site:Route:Sources {
  availability: 1.0, customers: 2.5, id: 'c', name: 'c', network: 'old', route_hop: 1,
  sources_reach: 1.0, synced_by: [0]})
CREATE (:SRLG {
  id: 'duct', network: 'old', probability: 0.95, synced_by: [0]})
CREATE (:Result {
  analysis: 'lightpath', computed_at: datetime('2026-12-21T06:35:18.161000000+00:00'),
  detail_groups: [], details: '{"groups": []}', exact: true,
  fingerprint: '94d698ae1d097d796efd1269cc18ea8b', label: 'Route',
  link_properties: ['route', 'route_hop'], links: ['ac', 'bc'], lower: 0.9786731869348587,
  method: 'exact', name: 'route', network: 'old',
  options: '{"source": "a", "target": "b", "method": "exact", "max_hops": null, "budget": null, "fail": [], "time_limit": 60.0}',
  reads: [], seconds: 0.0004763990000355989,
  selection: '{"link_where": "l.probability > 0.5"}', site_labels: [],
  site_properties: ['route_hop'], sites: ['a', 'c', 'b'], srlg_properties: [], stale: false,
  unavailability: 0.0213268130651413, upper: 0.9786731869348587, value: 0.9786731869348587,
  warnings: ['1 of 3 link probabilities are estimated from length.']})
CREATE (:Result {
  analysis: 'sources', computed_at: datetime('2026-12-21T06:35:21.843000000+00:00'),
  detail_lost: 0.044323675954973614, detail_total: 6.5,
  details: '{"total": 6.5, "lost": 0.044323675954973614}', exact: true,
  fingerprint: 'b1ddf27a5769d81b714d8bfb0ed1b61b', label: 'Sources',
  link_properties: ['sources'], links: [], lower: 6.455676324045026, method: 'single',
  name: 'sources', network: 'old',
  options: '{"k": 1, "objective": "sum", "model": "superior", "candidates": null, "fixed": [], "weight": "customers", "fail": [], "time_limit": 60.0}',
  reads: ['customers'], seconds: 2.978556202999698, selection: '{}', site_labels: [],
  site_properties: ['sources_reach'], sites: ['c'], srlg_properties: [], stale: false,
  upper: 6.455676324045026, value: 6.455676324045026,
  warnings: ['The network is a mesh. Each source is taken to use only its most reliable route to a site, with no rerouting.', '1 of 3 link probabilities are estimated from length.']})
CREATE (a)-[:LINK {
  id: 'ac', length_km: 500.0, probability: 0.9985442168501772, probability_source: 'length',
  route: true, route_hop: 1, srlgs: [], synced_by: [0]}]->(c)
CREATE (a)-[:LINK {
  cost: 2.0, id: 'ab', probability: 0.9, probability_source: 'given', srlgs: ['duct'],
  synced_by: [0]}]->(b)
CREATE (b)-[:LINK {
  id: 'bc', mtbf_hours: 990.0, mttr_hours: 10.0, probability: 0.99, probability_source: 'mtbf',
  route: true, route_hop: 2, srlgs: [], synced_by: [0]}]->(c)
