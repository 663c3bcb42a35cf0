EXPLAIN MATCH {{pattern}}
WHERE (
{{condition}}
) AND true
RETURN 1
