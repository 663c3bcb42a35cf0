UNWIND $rows AS row
MATCH (r:Result {network: $network, name: row[0]})
SET r.selection = row[1], r.named_sites = row[2], r.services = [], r.service_properties = []
