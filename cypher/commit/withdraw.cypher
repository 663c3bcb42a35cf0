// Also what killed writers have left behind.
MATCH (c:GraphrelCommit {network: $network})
WHERE c.token IN $tokens OR c.until < datetime()
DELETE c
