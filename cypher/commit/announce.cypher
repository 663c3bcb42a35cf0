CREATE (:GraphrelCommit {network: $network, token: $token, until: datetime() + duration({seconds: $seconds})})
