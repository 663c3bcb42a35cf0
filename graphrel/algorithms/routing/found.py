"""An answer of a search, which knows how good it is."""

import math
from typing import NamedTuple

from graphrel.algorithms.routing.graph import RiskGraph, Route

# Sums of logarithms round. "Proven" means that nothing costs less by more than this share.
TOLERANCE = 1e-10


class Found(NamedTuple):
    """A route and its cost between the ends. No route costs less than `least`."""

    route: Route
    cost: float
    least: float

    @property
    def proven(self) -> bool:
        return self.least >= self.cost * (1 - TOLERANCE)

    def offered(self, graph: RiskGraph, route: Route | None) -> "Found":
        """This, or `route` if that is cheaper."""
        if route is not None and (cost := graph.inner_cost(route)) < self.cost:
            return Found(route, cost, self.least)
        return self

    def figures(self, graph: RiskGraph) -> tuple[float, float, float]:
        """The route's reliability, its unavailability, and a reliability that none exceeds."""
        events = graph.events(self.route)
        value = upper = graph.reliability(events)
        if not self.proven:
            ends = {self.route.sites[0], self.route.sites[-1]}
            upper = max(value, graph.reliability(ends) * math.exp(-self.least))
        return value, graph.unavailability(events), upper
