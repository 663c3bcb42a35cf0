SHOW RANGE INDEXES YIELD name, state, entityType, labelsOrTypes, properties, owningConstraint
WHERE entityType = 'NODE'
RETURN name, [labelsOrTypes, properties] AS covers, state = 'ONLINE' AS is_online,
  owningConstraint IS NOT NULL AS is_constraint
