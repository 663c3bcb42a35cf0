MATCH (c:GraphrelCommit {network: $network})
WHERE c.until > datetime.realtime()
RETURN true
