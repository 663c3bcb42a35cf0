"""The most reliable routes between one site and all others, as a tree of events."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import FailureModel, FloatArray, IntArray
from graphrel.algorithms.placement.clock import Clock
from graphrel.algorithms.routing.dijkstra import cheapest_trails
from graphrel.algorithms.routing.distance_bound import DistanceBound
from graphrel.algorithms.routing.found import TOLERANCE
from graphrel.algorithms.routing.graph import NO_EVENTS, Events, RiskGraph
from graphrel.algorithms.routing.prices import Prices
from graphrel.algorithms.routing.router import Router


class RouteTree(NamedTuple):
    """A route needs the events from its node up to node 0, the root site, and each of them once.

    Parents come first. An event can stand in several branches only where links share groups.
    """

    parent: IntArray
    event: IntArray  # numbered in one row: the sites, then the links, then the groups
    node: IntArray  # where each site's route ends; -1 if it has none
    cost: FloatArray  # of each site's route
    proven: bool = True

    def events_to(self, site: int) -> Iterator[int]:
        node = self.node[site]
        while node >= 0:
            yield self.event[node]
            node = self.parent[node]


class Routes(Protocol):
    event_cost: FloatArray
    shares_groups: bool

    def tree_at(self, root: int, clock: Clock) -> RouteTree: ...


class IndependentRoutes:
    """Dijkstra's routes, with each link paying for all its groups."""

    shares_groups = False

    def __init__(self, prices: Prices) -> None:
        from scipy.sparse import csr_array  # slow to load, and trees do without

        self.event_cost = np.concatenate([prices.site, prices.link])
        self._size = size = len(prices.site)
        self._sites_fail = bool(prices.site.any())
        live = np.flatnonzero(np.isfinite(prices.link))
        links = np.repeat(live[np.argsort(prices.link[live], kind="stable")], 2)
        side = np.arange(len(links)) % 2
        # One arc for each pair of sites, since a sparse matrix would add up parallel links.
        arcs = prices.ends[links, side] * size + prices.ends[links, 1 - side]
        self._arcs, best = np.unique(arcs, return_index=True)
        self._links = links[best]
        tail, head = np.divmod(self._arcs, size)
        # It would also take a cost of 0 for no link at all.
        cost = np.maximum(prices.link[self._links] + prices.site[head], np.finfo(np.float64).tiny)
        self._matrix = csr_array((cost, (tail, head)), shape=(size, size))

    def tree_at(self, root: int, clock: Clock) -> RouteTree:
        from scipy.sparse.csgraph import dijkstra

        away, previous = dijkstra(self._matrix, indices=[root], return_predecessors=True)
        cost = np.where(away[0] < 1e-300, 0, away[0]) + self.event_cost[root]
        before = previous[0].astype(np.int64)
        sites = _parents_first(before)
        links = self._links[np.searchsorted(self._arcs, before[sites] * self._size + sites)]
        step = 2 if self._sites_fail else 1  # a node for the link, and then one for the site
        node = np.full(self._size, -1)
        node[root], node[sites] = 0, step * np.arange(1, len(sites) + 1)
        parent = np.column_stack([node[before[sites]], node[sites] - 1])[:, :step]
        event = np.column_stack([self._size + links, sites])[:, :step]
        return RouteTree(np.append(-1, parent), np.append(root, event), node, cost)


def _parents_first(parent: IntArray) -> IntArray:
    """The sites that have a parent, by depth. Costs cannot order them: a link may cost nothing."""
    has_parent = parent >= 0
    depth, above = has_parent.astype(np.int64), np.where(has_parent, parent, np.arange(len(parent)))
    while (further := depth[above]).any():
        depth, above = depth + further, above[above]
    return np.argsort(depth, kind="stable")[len(parent) - has_parent.sum() :]


class GroupRoutes:
    """The exact router's routes, which pay for each group once."""

    shares_groups = True

    def __init__(self, model: FailureModel, are_unique: bool) -> None:
        self._graph = graph = RiskGraph.of(model)
        self._are_unique = are_unique
        self._cost = graph.cost.copy()
        self._cost[graph.site_count : graph.first_group] = graph.own_cost
        self.event_cost = np.array(self._cost)

    def tree_at(self, root: int, clock: Clock) -> RouteTree:
        graph = self._graph
        nodes = [_Node(-1, root, self._cost[root], NO_EVENTS)]
        steps: dict[tuple[int, int], int] = {}

        def step(node: int, link: int, site: int) -> int:
            """The node that is one link further, made if it is new."""
            if (key := (node, link)) not in steps:
                _, _, cost, paid = nodes[node]
                due = graph.shared[link] - paid
                paid = paid | due if due else paid
                for event in (*sorted(due), graph.site_count + link, site):
                    if self._cost[event]:
                        cost += self._cost[event]
                        nodes.append(_Node(node, event, cost, paid))
                        node = len(nodes) - 1
                steps[key] = node
            return steps[key]

        # HA-1 gives every route at once. The router is asked only where the bound leaves a doubt.
        end_of = {root: 0}
        for trail in cheapest_trails(graph, root, None, "once"):
            if trail.before is not None:
                end_of[trail.site] = step(end_of[trail.before.site], trail.link, trail.site)
        proven = True
        if not self._are_unique:
            router = Router(graph, root, deadline=Deadline.after(clock.seconds_left))
            least = DistanceBound(graph, root).arrival
            for site, node in end_of.items():
                ends = self._cost[root] + self._cost[site]
                if nodes[node].cost * (1 - TOLERANCE) <= least[site] + ends:
                    continue
                if router.deadline.passed or (found := router.find(site)) is None:
                    proven = False
                    break
                proven &= found.proven
                if found.cost + ends < nodes[node].cost * (1 - TOLERANCE):
                    route, node = found.route.reversed(), 0
                    for link, onward in zip(route.links, route.sites[1:], strict=True):
                        node = step(node, link, onward)
                    end_of[site] = node

        parent, event, cost, _ = zip(*nodes, strict=True)
        node_of = np.full(graph.site_count, -1)
        node_of[list(end_of)] = list(end_of.values())
        route_cost = np.append(cost, np.inf)[node_of]
        return RouteTree(np.array(parent), np.array(event), node_of, route_cost, proven)


class _Node(NamedTuple):
    parent: int
    event: int
    cost: float
    paid: Events
