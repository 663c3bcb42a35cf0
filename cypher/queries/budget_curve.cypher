// The downtime that each slice of the budget leaves, and the least that it could, from a `plan` result.
MATCH (r:Result {network: $network, name: $name})
UNWIND range(0, size(r.detail_curve_budget) - 1) AS point
RETURN r.detail_curve_budget[point] AS budget,
       r.detail_curve_cost[point] AS cost,
       r.detail_curve_unavailability[point] * 365.25 * 24 * 60 AS minutes_down_a_year,
       r.detail_curve_unavailability_least[point] * 365.25 * 24 * 60 AS minutes_at_best,
       r.stale AS stale
ORDER BY budget
