"""The exact router's routes from one site to all others, which pay for each group once."""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import FailureModel
from graphrel.algorithms.placement.clock import Clock
from graphrel.algorithms.placement.route_trees import TIE, RouteTree
from graphrel.algorithms.routing.dijkstra import cheapest_trails
from graphrel.algorithms.routing.distance_bound import DistanceBound
from graphrel.algorithms.routing.found import TOLERANCE
from graphrel.algorithms.routing.graph import NO_EVENTS, Events, RiskGraph
from graphrel.algorithms.routing.router import Router


class GroupRoutes:
    shares_groups = True

    def __init__(self, model: FailureModel, are_unique: bool) -> None:
        self._graph = graph = RiskGraph.of(model)
        self.is_symmetric = are_unique
        self._cost = graph.cost.copy()
        self._cost[graph.site_count : graph.first_group] = graph.own_cost
        self.event_cost = np.array(self._cost)

    def tree_at(self, root: int, clock: Clock) -> RouteTree:
        """HA-1 gives every route at once. The router is asked where the bound leaves a doubt."""
        tree = _GrowingTree(self._graph, self._cost, root)
        for trail in cheapest_trails(self._graph, root, None, "once"):
            if trail.before is not None:
                end = tree.step(tree.end_of[trail.before.site], trail.link, trail.site)
                tree.end_of[trail.site], tree.last_link[trail.site] = end, trail.link
        proven = self.is_symmetric or self._prove(tree, root, Deadline.after(clock.seconds_left))
        parent, event, cost, _ = zip(*tree.nodes, strict=True)
        node = np.full(self._graph.site_count, -1)
        node[list(tree.end_of)] = list(tree.end_of.values())
        route_cost = np.append(cost, np.inf)[node]
        return RouteTree(
            np.array(parent), np.array(event), node, route_cost, proven, tree.has_ties()
        )

    def _prove(self, tree: "_GrowingTree", root: int, deadline: Deadline) -> bool:
        """Put in the best routes. One that came after the deadline might settle a tie otherwise."""
        router = Router(self._graph, root, deadline=deadline)
        least = DistanceBound(self._graph, root).arrival
        for site, node in tree.end_of.items():
            ends = self._cost[root] + self._cost[site]
            worth_having = tree.nodes[node].cost * (1 - TOLERANCE) - ends
            if worth_having <= least[site]:
                continue
            if deadline.passed or (found := router.find(site)) is None:
                return False
            if found.cost < worth_having:
                route, node = found.route.reversed(), 0
                for link, onward in zip(route.links, route.sites[1:], strict=True):
                    node = tree.step(node, link, onward)
                tree.end_of[site], tree.last_link[site] = node, route.links[-1]
            if not found.proven or deadline.passed:
                return False
        return True


class _Node(NamedTuple):
    parent: int
    event: int
    cost: float
    paid: Events


class _GrowingTree:
    def __init__(self, graph: RiskGraph, cost: list[float], root: int) -> None:
        self._graph, self._cost = graph, cost
        self._steps: dict[tuple[int, int], int] = {}
        self.nodes = [_Node(-1, root, cost[root], NO_EVENTS)]
        self.end_of, self.last_link = {root: 0}, {root: -1}  # of each site's route

    def step(self, node: int, link: int, site: int) -> int:
        """The node that is one link further, made if it is new."""
        if (key := (node, link)) not in self._steps:
            _, _, cost, paid = self.nodes[node]
            due = self._graph.shared[link] - paid
            paid = paid | due if due else paid
            for event in (*sorted(due), self._graph.site_count + link, site):
                if self._cost[event]:
                    cost += self._cost[event]
                    self.nodes.append(_Node(node, event, cost, paid))
                    node = len(self.nodes) - 1
            self._steps[key] = node
        return self._steps[key]

    def has_ties(self) -> bool:
        """Whether some site is reached as cheaply by a neighbour's route and another link."""
        graph = self._graph
        for site, end in self.end_of.items():
            _, _, cost, paid = self.nodes[end]
            for onward, link in graph.neighbours[site]:
                if (
                    link not in (self.last_link[site], self.last_link[onward])
                    and self.end_of[onward]
                ):
                    step = graph.own_cost[link] + graph.cost_of(graph.shared[link] - paid)
                    if cost + step + graph.cost[onward] <= self.nodes[self.end_of[onward]].cost * (
                        1 + TIE
                    ):
                        return True
        return False
