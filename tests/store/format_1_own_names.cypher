// Format 1, where the user's own data go by names that graphrel has since taken up. Never edit this file.
CREATE (n0:Network {
  fingerprint: 'bd391ccf05df1e1b65b4a6cbab260254', format_version: 1, in_place: false, name: 'old',
  revision: 1,
  source_columns: '{"inventory": {"site": ["mtbf_hours", "name"], "link": ["geometry", "probability", "probability_source", "srlgs", "status"], "srlg": ["mttr_hours", "probability"]}}',
  sources: ['inventory'], synced_at: datetime('2026-12-21T11:25:28.053000000+00:00')})
CREATE (n1:Network {
  format_version: 1, in_place: true, name: 'own', revision: 0})
CREATE (n2:Result {
  analysis: 'lightpath', computed_at: datetime('2026-12-21T11:25:33.339000000+00:00'),
  detail_groups: ['duct'], details: '{"groups": ["duct"]}', exact: true,
  fingerprint: 'bd391ccf05df1e1b65b4a6cbab260254', label: 'Near',
  link_properties: ['near', 'near_hop'], links: ['a', 'b'], lower: 0.7128000000000001,
  method: 'exact', name: 'near', network: 'old',
  options: '{"source": "Kiel", "target": "Jena", "method": "exact", "max_hops": null, "budget": null, "fail": [], "time_limit": 60.0}',
  reads: [], seconds: 0.00039343499975075247, selection: '{"around": "Kiel", "hops": 1}',
  site_labels: [], site_properties: ['near_hop'], sites: ['1', '2', '3'], srlg_properties: [],
  stale: false, unavailability: 0.28719999999999996, upper: 0.7128000000000001,
  value: 0.7128000000000001, warnings: []})
CREATE (n3:Result {
  analysis: 'lightpath', computed_at: datetime('2026-12-21T11:25:29.847000000+00:00'),
  detail_groups: ['duct'], details: '{"groups": ["duct"]}', exact: true,
  fingerprint: 'bd391ccf05df1e1b65b4a6cbab260254', label: 'Service',
  link_properties: ['service', 'service_hop'], links: ['a'], lower: 0.891, method: 'exact',
  name: 'service', network: 'old',
  options: '{"source": "Kiel", "target": "Ulm", "method": "exact", "max_hops": null, "budget": null, "fail": [], "time_limit": 60.0}',
  reads: [], seconds: 0.00042112600021937396, selection: '{}', site_labels: [],
  site_properties: ['service_hop'], sites: ['1', '2'], srlg_properties: [], stale: false,
  unavailability: 0.109, upper: 0.891, value: 0.891, warnings: []})
CREATE (n4:Result {
  analysis: 'lightpath', computed_at: datetime('2026-12-21T11:25:34.803000000+00:00'),
  detail_groups: [], details: '{"groups": []}', exact: true,
  fingerprint: '6407a9b2b83740c07fa15a2e5eb14cb1', label: 'Hop',
  link_properties: ['hop', 'hop_hop'], links: ['x--y'], lower: 0.9, method: 'exact', name: 'hop',
  network: 'own',
  options: '{"source": "x", "target": "y", "method": "exact", "max_hops": null, "budget": null, "fail": [], "time_limit": 60.0}',
  reads: [], seconds: 0.00029767199976049596, selection: '{}', site_labels: ['Router'],
  site_properties: ['hop_hop'], sites: ['x', 'y'], srlg_properties: [], stale: false,
  unavailability: 0.09999999999999998, upper: 0.9, value: 0.9, warnings: []})
CREATE (n5:Hop:Router {
  hop_hop: 0, id: 'x', mtbf_hours: 'unknown'})
CREATE (n6:Hop:Router {
  hop_hop: 1, id: 'y'})
CREATE (n7:SRLG {
  id: 'duct', mttr_hours: 'days', network: 'old', probability: 0.99, synced_by: [0]})
CREATE (n8:Service {
  name: 'voip'})
CREATE (n9:Service {
  id: 'dns', network: 'old'})
CREATE (n10:Service {
  id: 'feed', network: 'old', source: 'crm', target: 'billing'})
CREATE (n11:Near:Service:Site {
  availability: 1.0, id: '1', mtbf_hours: 'ask the vendor', name: 'Kiel', near_hop: 0,
  network: 'old', service_hop: 0, synced_by: [0]})
CREATE (n12:Near:Service:Site {
  availability: 1.0, id: '2', mtbf_hours: '50000', name: 'Ulm', near_hop: 1, network: 'old',
  service_hop: 1, synced_by: [0]})
CREATE (n13:Near:Site {
  availability: 1.0, id: '3', name: 'Jena', near_hop: 2, network: 'old', synced_by: [0]})
CREATE (n11)-[:LINK {
  geometry: 'round', id: 'a', near: true, near_hop: 1, probability: 0.9,
  probability_source: 'given', service: true, service_hop: 1, srlgs: ['duct'], status: 'active',
  synced_by: [0]}]->(n12)
CREATE (n12)-[:LINK {
  geometry: 'flat', id: 'b', near: true, near_hop: 2, probability: 0.8,
  probability_source: 'given', srlgs: [], status: 'planned', synced_by: [0]}]->(n13)
CREATE (n11)-[:LINK {
  id: 'c', probability: 0.7, probability_source: 'given', srlgs: [], status: 'decommissioned',
  synced_by: [0]}]->(n13)
CREATE (n8)-[:RUNS_AT]->(n11)
CREATE (n5)-[:FIBRE {
  geometry: 'round', hop: true, hop_hop: 1, probability: 0.9}]->(n6)
