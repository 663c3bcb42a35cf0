import itertools
import math
import random

import networkx as nx
import pytest
from connectivity_oracle import Oracle, is_joined, uniform
from networks import events, needs, network, random_network

import graphrel as gr
from graphrel.algorithms.connectivity.spanning import enumeration
from graphrel.examples import GERMANY

METHODS = ["auto", "ferm", "ierm"]


def minimum_trees(net):
    links = list(net.to_networkx().edges(keys=True, data="cost"))
    cost = {
        frozenset(link[2] for link in tree): sum(link[3] for link in tree)
        for tree in itertools.combinations(links, len(net.site_ids) - 1)
        if is_joined([link[:2] for link in tree], net.site_ids)
    }
    return [tree for tree in cost if cost[tree] == min(cost.values())]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(40))
def test_equals_an_enumeration_of_outcomes(seed, method):
    net = random_network(seed, 3 + seed % 3, 5 + seed % 5, groups=2 * (method == "auto"))
    trees = minimum_trees(net)
    oracle = Oracle(net, None, lambda working: any(tree <= working.keys() for tree in trees))
    truth, result = oracle.reliability(), gr.mst_reliability(net, method)
    assert result.exact
    assert result.value == pytest.approx(truth, abs=1e-13)
    assert result.unavailability == pytest.approx(1 - truth, abs=1e-13)
    assert truth > 0 or any("The answer is 0" in each for each in result.warnings)
    assert result.details["trees"] == len(trees)
    for link, role in result.link_figures["role"].items():
        uses = sum(link in tree for tree in trees)
        assert role == (0 if uses == 0 else 2 if uses == len(trees) else 1)

    probability, needed = events(net), needs(net)
    survives = {
        tree: math.prod(probability[event] for event in set().union(*map(needed.get, tree)))
        for tree in trees
    }
    if trees and not any("may be likelier" in each for each in result.warnings):
        assert survives[frozenset(result.links)] == pytest.approx(max(survives.values()))


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_example(method):
    links = [(0, 1, 2, 0.9), (0, 2, 1, 0.9), (2, 1, 2, 0.8), (1, 3, 1, 0.7), (2, 3, 2, 0.7)]
    result = gr.mst_reliability(network([(a, b, p, {"cost": c}) for a, b, c, p in links]), method)
    assert result.value == pytest.approx(0.62622, abs=1e-14)
    assert (result.details["trees"], result.details["cost"]) == (3, 4)


def test_methods_agree_on_a_larger_network():
    rng, graph = random.Random(3), nx.gnm_random_graph(30, 150, seed=3)
    net = network([(a, b, rng.random(), {"cost": rng.randint(1, 12)}) for a, b in graph.edges])
    auto, ferm, ierm = (gr.mst_reliability(net, method) for method in METHODS)
    assert auto.details["trees"] > 20
    assert [ferm.value, ierm.value] == pytest.approx([auto.value] * 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("sites", [9, 14, 17, 18, 40])
def test_counts_trees_as_cayley_did(sites):
    details = gr.mst_reliability(uniform(nx.complete_graph(sites), 0.9), time_limit=1e-9).details
    trees = sites ** (sites - 2)
    assert details["trees"] == (trees if trees < 2**63 else pytest.approx(trees))
    assert details["trees_log10"] == pytest.approx(math.log10(trees))


@pytest.mark.parametrize("method", ["ferm", "ierm"])
def test_enumeration_refuses_what_it_cannot_do(method):
    with pytest.raises(gr.InputError, match="56,693,912,375,296 minimum trees"):
        gr.mst_reliability(uniform(nx.complete_graph(14), 0.9), method)
    with pytest.raises(gr.InputError, match=r"independent links.*elbe-tunnel"):
        gr.mst_reliability(gr.read(GERMANY), method)


@pytest.mark.parametrize("method", METHODS)
def test_a_group_of_one_link_leaves_links_independent(method):
    links = [("a", "b", 0.9, {"srlgs": ["duct"]}), ("a", "b", 0.8)]
    result = gr.mst_reliability(network(links, {"duct": 0.5}), method)
    assert result.value == pytest.approx(1 - 0.55 * 0.2)


def test_enumeration_that_overruns_gives_bounds(monkeypatch):
    monkeypatch.setattr(enumeration, "estimated_cost", lambda *_: (0, 0))
    net = uniform(nx.complete_graph(9), 0.5)
    result = gr.mst_reliability(net, "ierm", time_limit=1e-9)
    assert not result.exact
    assert result.lower < gr.mst_reliability(net).value < result.upper


def test_costs_that_differ_only_by_rounding_tie():
    def trees(*costs):
        links = [("a", "b", 0.9, {"cost": cost}) for cost in costs]
        return gr.mst_reliability(network(links)).details["trees"]

    assert (trees(0.1 + 0.2, 0.3), trees(1e12, 1e12 + 1), trees(-1, 0, 0)) == (2, 1, 1)


@pytest.mark.parametrize(
    ("columns", "source", "cost", "warnings"),
    [
        ([{"cost": 5, "length_km": 9}, {"cost": 7, "length_km": 8}], "cost", 5, 0),
        ([{"cost": 5, "length_km": 9}, {"length_km": 8}], "length_km", 8, 1),
        ([{"cost": 5}, {"length_km": 8}], "hops", 1, 2),
        ([{}, {}], "hops", 1, 0),
    ],
)
def test_costs_come_from_one_column(columns, source, cost, warnings):
    result = gr.mst_reliability(network([("a", "b", 0.9, each) for each in columns]))
    assert (result.details["cost_source"], result.details["cost"]) == (source, cost)
    assert len(result.warnings) == warnings


def test_command(cli):
    assert "in 8 minimum trees" in cli("mst", GERMANY).stdout
    assert "needs a link that is down" in cli("mst", GERMANY, "--fail", "KEL-ROS").stderr
    assert "--method auto" in cli("mst", GERMANY, "--method", "ferm", exit_code=2).stderr
