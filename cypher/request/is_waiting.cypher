// One with a status that no worker gave it is taken too, so that its client can be told.
CASE
  WHEN q.status IS NULL OR q.status = 'pending' THEN q.network IS NOT NULL OR q.analysis IS NOT NULL
  WHEN q.worker IS NULL THEN q.network IS NOT NULL AND q.analysis IS NOT NULL
  WHEN q.status = 'running' THEN q.lease_until < datetime()
END
