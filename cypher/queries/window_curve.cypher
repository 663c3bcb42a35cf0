// The availability with each number of retries, and what each retry gains, from a window result.
MATCH (r:Result {network: $network, name: $name})
UNWIND range(0, size(r.detail_availability) - 1) AS retries
RETURN retries,
       r.detail_availability[retries] AS availability,
       r.detail_gain[retries] AS gain,
       r.exact AS exact,
       r.stale AS stale
ORDER BY retries
