CREATE CONSTRAINT graphrel_result IF NOT EXISTS
FOR (r:Result) REQUIRE (r.network, r.name) IS UNIQUE
