CREATE INDEX graphrel_srlg_network IF NOT EXISTS
FOR (g:SRLG) ON (g.network)
