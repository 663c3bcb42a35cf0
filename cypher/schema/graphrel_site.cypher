CREATE CONSTRAINT graphrel_site IF NOT EXISTS
FOR (s:Site) REQUIRE (s.network, s.id) IS UNIQUE
