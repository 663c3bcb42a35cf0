"""Each heuristic against a plain copy of its pseudo-code, on networks of the paper's kind."""

import itertools
import math
import random

import networkx as nx
import pytest
from networks import network
from routes import reliability

import graphrel as gr


def paper_network(seed):
    """Each link is in one group. Its own risk is too small to do more than break ties."""
    rng = random.Random(seed)
    srlgs = {f"g{number}": rng.uniform(0.91, 0.97) for number in range(7)}
    edges = nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=seed).edges
    links = [(*e, 1 - rng.uniform(0, 1e-9), {"srlgs": rng.choice(list(srlgs))}) for e in edges]
    return network(links, srlgs)


class Paper:
    def __init__(self, net):
        self.graph = nx.Graph(net.to_networkx())
        self.p = self.graph.graph["srlgs"]
        for _, _, link in self.graph.edges(data=True):
            [link["group"]] = link["srlgs"]
            link["own"] = -math.log(link["probability"])
            link["cost"] = link["own"] - math.log(self.p[link["group"]])

    def links_of(self, groups):
        return [(a, b) for a, b, group in self.graph.edges(data="group") if group in groups]

    def a1(self, s, t, groups=None):
        subnetwork = self.graph.edge_subgraph(self.links_of(groups or self.p))
        if s in subnetwork and t in subnetwork and nx.has_path(subnetwork, s, t):
            return nx.dijkstra_path(subnetwork, s, t, "cost")
        return None

    def ha1(self, s, t):
        waiting = set(self.graph)
        cost, path, paid = dict.fromkeys(waiting, math.inf) | {s: 0}, {s: [s]}, {s: set()}
        while (u := min(waiting, key=cost.get)) != t:
            waiting.remove(u)
            for v, link in self.graph[u].items():
                c = cost[u] + link["own" if link["group"] in paid[u] else "cost"]
                if v in waiting and c < cost[v]:
                    cost[v], path[v], paid[v] = c, [*path[u], v], paid[u] | {link["group"]}
        return path[t]

    def ha2(self, s, t):
        ends = {group: set().union(*self.links_of({group})) for group in self.p}
        chosen = set()
        while any(ends.values()):
            group = max(ends, key=lambda each: len(ends[each]) / self.p[each])
            chosen.add(group)
            ends = {each: nodes - ends[group] for each, nodes in ends.items()}
            if path := self.a1(s, t, chosen):
                return path
        return None

    def ha3(self, s, t, budget):
        groups = sorted(filter(lambda g: self.links_of({g}), self.p), key=self.p.get, reverse=True)
        sets = (each for k in range(len(groups)) for each in itertools.combinations(groups, k + 1))
        return next(filter(None, (self.a1(s, t, j) for j in itertools.islice(sets, budget))), None)


@pytest.mark.parametrize(
    ("method", "options"),
    [("a1", {}), ("ha1", {}), ("ha2", {}), ("ha3", {"budget": 9}), ("ha3", {"budget": 127})],
)
def test_follows_the_pseudo_code(method, options):
    missed = 0
    for seed in range(20):
        net = paper_network(seed)
        paper = Paper(net)
        for target in "357":
            if expected := getattr(paper, method)("0", target, **options):
                result = gr.lightpath(net, "0", target, method, **options)
                assert result.sites == expected
                assert result.value == pytest.approx(reliability(net, result.links))
                missed += result.value < gr.lightpath(net, "0", target).value
            else:
                with pytest.raises(gr.NoSolutionError, match=r"failed.*does exist"):
                    gr.lightpath(net, "0", target, method, **options)
    assert missed, "these networks do not tell the heuristic from the exact method"


def test_ha2_can_run_out_of_groups_though_a_route_exists():
    links = [("a", "b", "wide"), ("c", "d", "wide"), ("b", "c", "narrow")]
    net = network([(a, b, 1, {"srlgs": g}) for a, b, g in links], {"wide": 0.9, "narrow": 0.9})
    with pytest.raises(gr.NoSolutionError, match="ha2 failed: it ran out of groups"):
        gr.lightpath(net, "a", "d", "ha2")


def test_ha2_splits_a_link_that_is_in_several_groups():
    net = network([("a", "b", 1, {"srlgs": "duct|bridge"})], {"duct": 0.9, "bridge": 0.8})
    assert gr.lightpath(net, "a", "b", "ha2").value == pytest.approx(0.72)


def test_ha3_says_which_limit_stopped_it():
    net = network([("a", "b", 1, {"srlgs": "duct|bridge"})], {"duct": 0.9, "bridge": 0.8})
    assert gr.lightpath(net, "a", "b", "ha3", budget=3).links == ["a--b"]
    with pytest.raises(gr.NoSolutionError, match="budget of 2 sets"):
        gr.lightpath(net, "a", "b", "ha3", budget=2)
    with pytest.raises(gr.NoSolutionError, match="time limit"):
        gr.lightpath(net, "a", "b", "ha3", time_limit=1e-9)
