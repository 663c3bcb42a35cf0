"""`core` against a search of all subtrees."""

import contextlib
import itertools
import math

import networkx as nx
import pytest
from networks import network
from placement_oracle import Oracle, small_network

import graphrel as gr

SEEDS = range(4)


def cores_by_size(net, weight):
    """For each count of leaves and diameter: the oracle, and the value of each core that fits."""
    oracle = Oracle(net, weight)
    cores = [(*core, oracle.weighted(oracle.core_reach(core[0]))) for core in oracle.cores()]
    for leaves, diameter in itertools.product(range(2, 6), range(1, 8)):
        narrow = [core for core in cores if core[2] <= diameter]
        most = max((core[1] for core in narrow), default=0)
        values = {links: value for links, count, _, value in narrow if count == leaves}
        yield leaves, diameter, oracle, values, most


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_core_is_the_best_of_all_subtrees(seed, rough):
    net = small_network(seed, sites=9, rough=rough, scale=[0.9, 0.3, 1e-9][seed % 3])
    weight = "users" if seed % 2 else None
    for leaves, diameter, oracle, values, most in cores_by_size(net, weight):
        if not values:
            with pytest.raises(gr.NoSolutionError, match=f"for that diameter is {most}\\."):
                gr.tree_core(net, leaves, diameter, weight=weight)
            continue
        core = gr.tree_core(net, leaves, diameter, weight=weight)
        assert max(values.values()) - values[frozenset(core.links)] < 1e-14
        assert core.value == pytest.approx(float(max(values.values())), rel=1e-13)
        reach = {site: float(p) for site, p in oracle.core_reach(core.links).items()}
        assert core.site_figures["reach"] == pytest.approx(reach, rel=1e-13)
        assert core.exact
        assert core.lower == core.value == core.upper
        assert len(core.details["leaves"]) == leaves


@pytest.mark.parametrize("seed", SEEDS)
def test_with_groups_the_value_is_that_of_the_full_model(seed):
    net = small_network(seed, groups=2, rough=True)
    for leaves, diameter, _, values, _ in cores_by_size(net, "users"):
        if values:
            core = gr.tree_core(net, leaves, diameter, weight="users")
            assert core.value == pytest.approx(float(values[frozenset(core.links)]), rel=1e-13)
            assert core.lower == core.value <= core.upper
            assert max(values.values()) <= core.upper + 1e-12


@pytest.mark.parametrize(("seed", "groups"), [(0, 0), (2, 0), (3, 2)])
def test_the_core_of_a_mesh_is_valued_by_its_best_routes_and_bounded(seed, groups):
    net = small_network(seed, sites=6, extra_links=3, groups=groups)
    for leaves, diameter, oracle, values, _ in cores_by_size(net, None):
        if not values:
            with pytest.raises(gr.NoSolutionError):
                gr.tree_core(net, leaves, diameter)
            continue
        core = gr.tree_core(net, leaves, diameter)
        assert core.value == pytest.approx(float(values[frozenset(core.links)]), rel=1e-12)
        assert max(values.values()) <= core.upper + 1e-12
        is_mesh = not nx.is_tree(nx.Graph(oracle.graph))
        assert core.exact != is_mesh
        assert any("spanning tree" in warning for warning in core.warnings) == is_mesh


@pytest.mark.parametrize(("leaves", "diameter"), [(2, 6), (3, 4), (5, 6)])
def test_a_mesh_does_as_well_as_its_safest_tree_and_any_tree_of_best_routes(leaves, diameter):
    graph = nx.Graph(small_network(1, sites=30, extra_links=25, scale=0.01).to_networkx())
    for _, _, link in graph.edges(data=True):
        link["risk"] = -math.log(link["probability"])
    trees = [nx.minimum_spanning_tree(graph, "risk")]
    for root in graph:
        paths = nx.shortest_path(graph, root, weight="risk").values()
        trees.append(graph.edge_subgraph(tuple(path[-2:]) for path in paths if len(path) > 1))
    lost = []
    for tree in trees:
        with contextlib.suppress(gr.NoSolutionError):
            lost.append(
                gr.tree_core(gr.Network.from_networkx(tree), leaves, diameter).details["lost"]
            )
    core = gr.tree_core(gr.Network.from_networkx(graph), leaves, diameter)
    assert core.details["lost"] <= min(lost) * (1 + 1e-12)
    assert core.details["lost"] < lost[0]


def test_a_mesh_has_a_core_that_none_of_its_reliable_trees_has():
    path = [(site, site + 1, 0.99) for site in range(4)]
    net = network([*path, ("hub", 0, 0.99), *(("hub", site, 0.5) for site in range(1, 5))])
    assert gr.tree_core(net, leaves=5, diameter=2).value == 6


def test_the_papers_example():
    below_v5 = [("v5", "v12", 0.914), ("v5", "v13", 0.345), ("v5", "v14", 0.715)]
    below_v13 = [("v13", "v20", 0.502), ("v13", "v21", 0.647), ("v13", "v22", 0.735)]
    net = network(below_v5 + below_v13)
    reach_below = gr.reliable_sources(net, 1, fixed=["v5"]).value
    assert reach_below == pytest.approx(3.62398)
    core = gr.tree_core(net, leaves=2, diameter=1)
    assert core.sites == ["v13", "v5"]
    assert core.value - reach_below == pytest.approx(1.88902)


def test_at_the_time_limit_the_core_is_narrower_and_says_so():
    net = network([(site, site + 1, 0.9) for site in range(30)])
    hurried = gr.tree_core(net, leaves=2, diameter=20, time_limit=1e-9)
    assert not hurried.exact
    assert hurried.value < gr.tree_core(net, leaves=2, diameter=20).value <= hurried.upper
    assert "Time ran out" in hurried.warnings[0]


def test_what_is_down_is_not_in_the_core():
    net = network([("a", "b", 0.5), ("b", "c", 0.5), ("c", "d", 0.9), ("d", "e", 0.9)])
    core = gr.tree_core(net, leaves=2, diameter=4, fail=["b"])
    assert (core.sites, core.value) == (["c", "d", "e"], 3)
    assert "2 sites, whose reach is 0: a, b" in core.warnings[0]
    with pytest.raises(gr.NoSolutionError, match="no link that can work"):
        gr.tree_core(net, leaves=2, diameter=4, fail=["b", "d"])
