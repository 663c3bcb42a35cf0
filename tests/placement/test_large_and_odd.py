"""Networks that a search of all placements cannot check, or where its answer is not enough."""

import math
import random

import networkx as nx
import pytest
from networks import network
from placement_oracle import small_network

import graphrel as gr
from graphrel.network import build_network
from graphrel.network.table import Table


def from_rows(rows):
    return build_network(Table.from_rows("links", rows))


@pytest.fixture(scope="module")
def long_path():
    ids = list(map(str, range(100_001)))
    links = {"id": ids[1:], "source": ids[:-1], "target": ids[1:], "probability": [0.9] * 100_000}
    return build_network(Table("links", links))


def test_a_long_path_does_not_underflow_into_a_wrong_answer(long_path):
    centre = gr.reliable_sources(long_path, 1, "min")
    assert centre.sites == ["50000"]
    assert "about 1e-2288" in centre.warnings[0]
    assert gr.reliable_sources(long_path, 1).value == pytest.approx(19)
    assert gr.tree_core(long_path, leaves=2, diameter=5).value == pytest.approx(24)

    left, right = sorted(map(int, gr.reliable_sources(long_path, 2, "min").sites))
    assert max(left, (right - left) // 2, 100_000 - right) == 25_000
    # In the middle, a second route is worth log 2 / −log 0.9 = 6.6 links.
    left, right = sorted(map(int, gr.reliable_sources(long_path, 2, "min", "united").sites))
    assert max(left, (right - left) / 2 - 6.6, 100_000 - right) == pytest.approx(24_997, abs=0.5)


@pytest.mark.parametrize("objective", ["sum", "min"])
@pytest.mark.parametrize("model", ["superior", "united"])
@pytest.mark.parametrize("seed", range(3))
def test_tree_recurrences_agree_with_the_mesh_search(seed, model, objective):
    """On more sites than one block of lanes. A link that no route takes makes the tree a mesh."""
    graph = small_network(seed, sites=75, scale=0.05).to_networkx()
    rng = random.Random(seed)
    for site in rng.sample(list(graph), 20):
        graph.nodes[site]["availability"] = rng.uniform(0.9, 1)
    tree = gr.Network.from_networkx(graph)
    graph.add_edge(*min(nx.non_edges(graph)), probability=1e-9)
    mesh = gr.Network.from_networkx(graph)
    options = {"weight": "users" if objective == "sum" else None}
    if seed == 1:
        options["candidates"] = rng.sample(tree.site_ids, 40)
    for k in [2, 7] if model == "superior" else [2]:
        first, second = (
            gr.reliable_sources(net, k, objective, model, **options) for net in (tree, mesh)
        )
        assert first.exact and second.exact
        assert first.value == pytest.approx(second.value, rel=1e-12)


def test_ties_fall_the_same_way_in_any_order_of_rows():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
    rows = [{"source": a, "target": b, "probability": 0.99} for a, b in grid.edges]
    turned = [{**row, "source": row["target"], "target": row["source"]} for row in reversed(rows)]
    for ask in (
        lambda net: gr.reliable_sources(net, 3, model="united"),
        lambda net: gr.tree_core(net, leaves=3, diameter=4),
    ):
        first, second = ask(from_rows(rows)), ask(from_rows(turned))
        assert (first.sites, first.site_figures) == (second.sites, second.site_figures)


def test_a_perfect_link_of_a_mesh_is_a_link():
    net = network([("a", "b", 1), ("b", "c", 1), ("a", "c", 0.5), ("c", "d", 0.9), ("c", "d", 0.8)])
    result = gr.reliable_sources(net, 2, model="united", fixed=["a", "b"])
    assert result.site_figures["reach"] == pytest.approx({"a": 1, "b": 1, "c": 1, "d": 0.9})


def test_a_tiny_unavailability_keeps_its_digits():
    down = 2.0**-30
    ring = network([(site, (site + 1) % 4, 1 - down) for site in range(4)])
    result = gr.reliable_sources(ring, 2, "min", "united")
    assert result.unavailability == pytest.approx(down**2, rel=1e-9, abs=0)
    lost = gr.reliable_sources(ring, 2, "sum", "united").details["lost"]
    assert lost == pytest.approx(2 * down**2, rel=1e-9, abs=0)


def test_in_pieces_min_is_zero_and_the_largest_piece_is_served_well():
    net = network([*((site, site + 1, 0.9) for site in range(4)), ("x", "y", 0.9)])
    result = gr.reliable_sources(net, 1, "min")
    assert (result.sites, result.value, result.exact) == (["2"], 0, True)
    assert "in 2 pieces" in result.warnings[0]
    assert "where it is 0.81" in result.warnings[1]
    assert math.isclose(gr.reliable_sources(net, 2, "min").value, 0.81)


@pytest.mark.parametrize("model", ["superior", "united", "standby"])
def test_every_site_can_be_a_source(model):
    lonely = network([], sites={"a": {"availability": 0.5}})
    assert gr.reliable_sources(lonely, 1, model=model).value == 0.5
    net = small_network(0, extra_links=2)
    assert gr.reliable_sources(net, 7, model=model).value == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 4}, "the network has 3 sites. Give at most 3"),
        ({"k": 0}, "k is 0"),
        ({"k": 2, "candidates": ["a", "a"]}, "only 1 candidate. Give at most 1"),
        ({"k": 1, "fixed": ["a", "b"]}, "2 sources are fixed, and k counts them too"),
        ({"fixed": ["A"]}, "Did you mean 'a'"),
        ({"weight": "users"}, "'users' is missing at 1 site: c"),
        ({"weight": "user"}, "Did you mean 'users'"),
        ({"weight": "idle"}, "0 at every site"),
        ({"weight": "users", "objective": "min"}, "applies to the objective 'sum'"),
    ],
)
def test_bad_options_say_what_is_possible(options, message):
    sites = {"a": {"users": 1, "idle": 0}, "b": {"users": 2, "idle": 0}, "c": {"idle": 0}}
    with pytest.raises(gr.InputError, match=message):
        gr.reliable_sources(network([("a", "b", 0.9), ("b", "c", 0.9)], sites=sites), **options)


def test_no_source_can_stand_where_all_are_down():
    with pytest.raises(gr.NoSolutionError, match="is down"):
        gr.reliable_sources(network([("a", "b", 0.9)]), 1, candidates=["a"], fail=["a"])
