// The constraint's index would miss a site that somebody created without an id.
CREATE INDEX graphrel_site_network IF NOT EXISTS
FOR (s:Site) ON (s.network)
