// No constraint: it would bind the (:Service) nodes of other applications too.
CREATE INDEX graphrel_service_network IF NOT EXISTS
FOR (v:Service) ON (v.network)
