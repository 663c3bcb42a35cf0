// A network and four results, as stored in format 2. Never edit this file.
CREATE (n0:Network {
  fingerprint: 'ea0f86c8c5ddd3ef5f8731207e146b38', format_version: 2, in_place: false, name: 'old',
  revision: 1,
  source_columns: '{"inventory": {"link": ["cost", "geometry", "length_km", "probability", "probability_source", "srlgs", "status"], "service": ["route", "sla", "source", "target"], "site": ["availability", "customers", "latitude", "longitude", "mtbf_hours", "mttr_hours", "name"], "srlg": ["found", "geometry", "length_km", "name", "probability"]}}',
  source_notes: '{"inventory": {"doubts": ["links.csv, row 4: status is \'spare\' for 1 link, which graphrel does not know, and takes as live. Name each live value, as in --keep \\"status=active\\"."], "estimates": {"repair_hours": 48.0}, "follows_lengths": true, "place": "inventory", "settled": [], "skipped": {"link is retired": 1}, "warnings": ["Corridors were not sought along 1 link without a course."]}}',
  sources: ['inventory'], synced_at: datetime('2026-12-21T11:57:48.034000000+00:00')})
CREATE (n1:Result {
  analysis: 'services', computed_at: datetime('2026-12-21T11:57:53.792000000+00:00'),
  detail_breach_confidence: 0.95, detail_breach_runs: 10, detail_down: [], detail_unprotected: [],
  details: '{"shared": {}, "down": [], "unprotected": [], "breach_runs": 10, "breach_confidence": 0.95}',
  exact: true, fingerprint: '47530c3076e937162ab02658c58d85ec', label: 'AtRisk',
  link_properties: ['at_risk'], links: [], lower: 0.891, method: 'exact', name: 'at_risk',
  named_sites: '{}', network: 'old',
  options: '{"period_days": 30, "runs": 10, "seed": 0, "weight": null, "fail": [], "time_limit": 60.0, "memory_gib": 2.0}',
  reads: ['`services`', '`repairs`'], seconds: 0.8265050410000185, selection: '{}',
  service_properties: ['at_risk_availability', 'at_risk_unavailability', 'at_risk_outages_a_year', 'at_risk_mean_outage_hours', 'at_risk_shared_risks', 'at_risk_breach', 'at_risk_breach_lower', 'at_risk_breach_upper'],
  services: ['gold'], site_labels: [], site_properties: [], sites: [], srlg_properties: [],
  stale: false, unavailability: 0.10899999999999999, upper: 0.891, value: 0.891,
  warnings: ['A repair is assumed to take 48 h wherever mttr_hours is missing (2 events). The number and the length of outages rest on that.', 'Corridors were not sought along 1 link without a course.', 'Left out of the live network: link is retired (1); link is planned (1).', 'links.csv, row 4: status is \'spare\' for 1 link, which graphrel does not know, and takes as live. Name each live value, as in --keep "status=active".', '1 of 3 link probabilities are estimated from length, with 48 h to repair.']})
CREATE (n2:Result {
  analysis: 'disasters', computed_at: datetime('2026-12-21T11:57:56.980000000+00:00'),
  detail_lost_anyway: 0.0, detail_total_weight: 7.0,
  details: '{"regions": [{"links": ["ab", "ac"], "latitude": 49.9987793, "longitude": 8.09692383, "lost": 4.0, "sites": ["a", "b"]}, {"links": ["ac", "cd"], "latitude": 49.80102539, "longitude": 8.20678711, "lost": 3.0, "sites": ["c", "d"]}], "total_weight": 7.0, "lost_anyway": 0.0}',
  exact: true, fingerprint: 'a7565586246a639da643c1c64e1a139e', label: 'Flood',
  link_properties: ['flood', 'flood_lost'], links: ['ab', 'ac'], lower: 3.0, method: 'disks',
  name: 'flood', named_sites: '{}', network: 'old',
  options: '{"radius_km": 1.0, "hubs": null, "weight": "customers", "fail": [], "time_limit": 60.0}',
  reads: ['geometry', 'latitude', 'longitude', 'customers'], seconds: 0.469094383999618,
  selection: '{}', service_properties: [], services: [], site_labels: [], site_properties: [],
  sites: ['a', 'b'], srlg_properties: [], stale: false, upper: 3.0, value: 3.0,
  warnings: ['For 1 link without a course, the straight way between the ends was taken.', 'Corridors were not sought along 1 link without a course.', 'Left out of the live network: link is retired (1); link is planned (1).', 'links.csv, row 4: status is \'spare\' for 1 link, which graphrel does not know, and takes as live. Name each live value, as in --keep "status=active".', '1 of 3 link probabilities are estimated from length, with 48 h to repair.']})
CREATE (n3:Result {
  analysis: 'lightpath', computed_at: datetime('2026-12-21T11:58:04.627000000+00:00'),
  detail_groups: ['corridor-63fe48c5d2'], details: '{"groups": ["corridor-63fe48c5d2"]}',
  exact: true, fingerprint: 'abacd4e4c71580f16c11eb51f76b7b93', label: 'Near',
  link_properties: ['near', 'near_hop'], links: ['ab'], lower: 0.891, method: 'exact',
  name: 'near', named_sites: '{"\\u00c5rhus": "a"}', network: 'old',
  options: '{"source": "\\u00c5rhus", "target": "b", "method": "exact", "max_hops": null, "budget": null, "fail": [], "time_limit": 60.0}',
  reads: [], seconds: 0.0006235969995032065, selection: '{"around": "a", "hops": 1}',
  service_properties: [], services: [], site_labels: [], site_properties: ['near_hop'],
  sites: ['a', 'b'], srlg_properties: [], stale: false, unavailability: 0.10899999999999997,
  upper: 0.891, value: 0.891,
  warnings: ['Corridors were not sought along 1 link without a course.', 'Left out of the live network: link is retired (1); link is planned (1).', 'links.csv, row 4: status is \'spare\' for 1 link, which graphrel does not know, and takes as live. Name each live value, as in --keep "status=active".']})
CREATE (n4:Result {
  analysis: 'plan', computed_at: datetime('2026-12-21T11:57:54.745000000+00:00'),
  detail_candidates: 2, detail_cost: 10.943833144434878, detail_cost_source: 'cost',
  detail_curve_budget: [0.0, 40.0, 80.0, 120.0, 160.0, 200.0],
  detail_curve_cost: [0.0, 10.943833144434878, 10.943833144434878, 10.943833144434878, 10.943833144434878, 10.943833144434878],
  detail_curve_unavailability: [0.1365286532193575, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394],
  detail_curve_unavailability_least: [0.1365286532193575, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394],
  detail_suggested: 1, detail_terminals: ['a', 'b', 'c', 'd'],
  detail_unavailability_before: 0.1365286532193575,
  detail_unavailability_least: 0.032270552138577394, detail_value_before: 0.8634713467806425,
  details: '{"cost": 10.943833144434878, "build": [{"id": "suggested:b--d", "source": "b", "target": "d", "cost": 5.943833144434878, "length_km": 52.87400027121355, "probability": 0.9993836976776925, "suggested": true, "gain": 0.010708267535198872}, {"id": "bc", "source": "b", "target": "c", "cost": 5.0, "length_km": 44.478032093413226, "probability": 0.9, "suggested": false, "gain": 8.89595308433827e-05}], "value_before": 0.8634713467806425, "unavailability_before": 0.1365286532193575, "unavailability_least": 0.032270552138577394, "curve": [{"budget": 0.0, "cost": 0.0, "value": 0.8634713467806425, "unavailability": 0.1365286532193575, "upper": 0.8634713467806425, "unavailability_least": 0.1365286532193575, "exact": true, "links": [], "suggested": []}, {"budget": 40.0, "cost": 10.943833144434878, "value": 0.9677294478614226, "unavailability": 0.032270552138577394, "upper": 0.9677294478614226, "unavailability_least": 0.032270552138577394, "exact": true, "links": ["bc", "suggested:b--d"], "suggested": [["b", "d"]]}, {"budget": 80.0, "cost": 10.943833144434878, "value": 0.9677294478614226, "unavailability": 0.032270552138577394, "upper": 0.9677294478614226, "unavailability_least": 0.032270552138577394, "exact": true, "links": ["bc", "suggested:b--d"], "suggested": [["b", "d"]]}, {"budget": 120.0, "cost": 10.943833144434878, "value": 0.9677294478614226, "unavailability": 0.032270552138577394, "upper": 0.9677294478614226, "unavailability_least": 0.032270552138577394, "exact": true, "links": ["bc", "suggested:b--d"], "suggested": [["b", "d"]]}, {"budget": 160.0, "cost": 10.943833144434878, "value": 0.9677294478614226, "unavailability": 0.032270552138577394, "upper": 0.9677294478614226, "unavailability_least": 0.032270552138577394, "exact": true, "links": ["bc", "suggested:b--d"], "suggested": [["b", "d"]]}, {"budget": 200.0, "cost": 10.943833144434878, "value": 0.9677294478614226, "unavailability": 0.032270552138577394, "upper": 0.9677294478614226, "unavailability_least": 0.032270552138577394, "exact": true, "links": ["bc", "suggested:b--d"], "suggested": [["b", "d"]]}], "curve_budget": [0.0, 40.0, 80.0, 120.0, 160.0, 200.0], "curve_cost": [0.0, 10.943833144434878, 10.943833144434878, 10.943833144434878, 10.943833144434878, 10.943833144434878], "curve_unavailability": [0.1365286532193575, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394], "curve_unavailability_least": [0.1365286532193575, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394, 0.032270552138577394], "cost_source": "cost", "candidates": 2, "suggested": 1, "terminals": ["a", "b", "c", "d"]}',
  exact: true, fingerprint: 'd38956e7d742cdfd97a760bdd9833de0', label: 'ToBuild',
  link_properties: ['to_build', 'to_build_gain'], links: ['suggested:b--d', 'bc'],
  lower: 0.9677294478614226, method: 'exhaustive', name: 'to_build', named_sites: '{}',
  network: 'old',
  options: '{"budget": 200.0, "target_availability": null, "hubs": null, "terminals": null, "weight": null, "suggest": 1, "fail": [], "gap": 0.001, "time_limit": 60.0, "memory_gib": 2.0}',
  reads: ['`planned`', '`places`'], seconds: 0.18693713799984835, selection: '{}',
  service_properties: [], services: [], site_labels: [], site_properties: [], sites: [],
  srlg_properties: [], stale: false, unavailability: 0.032270552138577394,
  upper: 0.9677294478614226, value: 0.9677294478614226,
  warnings: ['Suggested links are straight and in no group. Their probability and their cost are estimated from their length. A km costs the planned links\' median, 0.112415.', 'Corridors were not sought along 1 link without a course.', 'Left out of the live network: link is retired (1); link is planned (1).', 'links.csv, row 4: status is \'spare\' for 1 link, which graphrel does not know, and takes as live. Name each live value, as in --keep "status=active".', '1 of 3 link probabilities are estimated from length, with 48 h to repair.']})
CREATE (n5:SRLG {
  found: 'corridor', geometry: 'LINESTRING (8 50, 8.2 50, 8.2 50.000899)',
  id: 'corridor-63fe48c5d2', length_km: 14.439, name: 'Corridor of Århus – b, Århus – c',
  network: 'old', probability: 0.9799591799471591, synced_by: [0]})
CREATE (n6:AtRisk:Service {
  at_risk_availability: 0.891, at_risk_breach: 1.0, at_risk_breach_lower: 0.6915028921812392,
  at_risk_breach_upper: 1.0, at_risk_mean_outage_hours: 37.2169427628262,
  at_risk_outages_a_year: 25.673629510331146, at_risk_unavailability: 0.10899999999999999,
  backup: [], id: 'gold', network: 'old', route: ['ab'], sla: 0.99, source: 'a', synced_by: [0],
  target: 'b'})
CREATE (n7:Flood:Near:Site {
  availability: 0.99, customers: 3, id: 'a', latitude: 50.0, longitude: 8.0, mtbf_hours: 990.0,
  mttr_hours: 10.0, name: 'Århus', near_hop: 0, network: 'old', synced_by: [0]})
CREATE (n8:Flood:Near:Site {
  availability: 1.0, customers: 1, id: 'b', latitude: 50.2, longitude: 8.2, name: 'b', near_hop: 1,
  network: 'old', synced_by: [0]})
CREATE (n9:Site {
  availability: 1.0, customers: 2, id: 'c', latitude: 49.8, longitude: 8.2, name: 'c',
  network: 'old', synced_by: [0]})
CREATE (n10:Site {
  availability: 1.0, customers: 1, id: 'd', latitude: 49.8, longitude: 8.6, name: 'd',
  network: 'old', synced_by: [0]})
CREATE (n7)-[:LINK {
  flood: true, flood_lost: 4.0, geometry: 'LINESTRING (8 50, 8.2 50, 8.2 50.2)', id: 'ab',
  length_km: 36.585345, near: true, near_hop: 1, probability: 0.9184056013930391,
  probability_source: 'given', srlgs: ['corridor-63fe48c5d2'], status: 'active', synced_by: [0]}]->(n8)
CREATE (n7)-[:LINK {
  flood: true, flood_lost: 4.0, geometry: 'LINESTRING (8 50, 8.2 50, 8.2 49.8)', id: 'ac',
  length_km: 36.584574, probability: 0.9694281348037633, probability_source: 'given',
  srlgs: ['corridor-63fe48c5d2'], status: 'active', synced_by: [0]}]->(n9)
CREATE (n9)-[:LINK {
  flood_lost: 3.0, id: 'cd', probability: 0.999665276034057, probability_source: 'length',
  srlgs: [], status: 'spare', synced_by: [0]}]->(n10)
CREATE (n8)-[:PLANNED_LINK {
  cost: 5.0, id: 'bc', probability: 0.9, probability_source: 'given', srlgs: [], status: 'planned',
  synced_by: [0], to_build: true, to_build_gain: 8.89595308433827e-05}]->(n9)
CREATE (n6)-[:ENDS_AT]->(n7)
CREATE (n6)-[:ENDS_AT]->(n8)
CREATE (n8)-[:SUGGESTED_LINK {
  cost: 5.943833144434878, gain: 0.010708267535198872, id: 'suggested:b--d',
  length_km: 52.87400027121355, name: 'to_build', probability: 0.9993836976776925}]->(n10)
