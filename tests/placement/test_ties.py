"""Equally reliable routes and sources: one rule whatever the search, and a word about it."""

import decimal
import itertools
import random

import networkx as nx
import pytest
from networks import network
from placement_oracle import Oracle, small_network

import graphrel as gr
from graphrel.algorithms.placement import on_mesh


def even_grid(ducts):
    rng = random.Random(ducts)
    srlgs = {f"g{number}": 0.999 for number in range(ducts)}
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5))
    links = [
        (a, b, 0.99, {"srlgs": [g for g in srlgs if rng.random() < 0.15]}) for a, b in grid.edges
    ]
    return network(links, srlgs)


@pytest.mark.parametrize("ducts", [0, 4])
@pytest.mark.parametrize("objective", ["sum", "min"])
def test_the_search_takes_the_routes_by_which_its_sources_are_valued(monkeypatch, ducts, objective):
    net = even_grid(ducts)
    best = gr.reliable_sources(net, 2, objective, "united")
    monkeypatch.setattr(on_mesh, "MOST_ROUTES", 0)  # as when there is no time for the table
    values = {
        pair: gr.reliable_sources(net, 2, objective, "united", fixed=pair).value
        for pair in itertools.combinations(sorted(net.site_ids), 2)
    }
    assert best.exact
    assert best.value == values[tuple(best.sites)]
    assert best.value == pytest.approx(max(values.values()), rel=1e-13)


@pytest.mark.parametrize("ducts", [0, 4])
def test_ties_are_mentioned_only_where_they_can_change_the_figure(ducts):
    united = gr.reliable_sources(even_grid(ducts), 2, model="united")
    assert united.details["ties"]
    assert any("Ties matter here" in warning for warning in united.warnings)
    for result in (
        gr.reliable_sources(even_grid(ducts), 2, model="superior"),
        gr.reliable_sources(small_network(0, extra_links=4, groups=ducts), 2, model="united"),
    ):
        assert "ties" not in result.details
        assert not any("Ties" in warning for warning in result.warnings)


def test_ties_among_other_candidates_and_among_single_sources_are_mentioned():
    square = [("a", "b", 0.9), ("b", "c", 0.8), ("c", "d", 0.9), ("d", "a", 0.8)]
    spokes = [(hub, site, 0.85 + n / 100) for hub in "xy" for n, site in enumerate("abcd")]
    spokes = [(hub, site, p * (0.9 if hub == "x" else 0.91)) for hub, site, p in spokes]
    result = gr.reliable_sources(network(square + spokes), 2, model="united", fixed=["x", "y"])
    assert "ties" not in result.details
    heavy = {site: {"users": 100 if site in "xy" else 1} for site in "abcdxy"}
    result = gr.reliable_sources(
        network(square + spokes, sites=heavy), 2, "sum", "united", weight="users"
    )
    assert result.sites == ["x", "y"]
    assert any("other candidates have equally" in warning for warning in result.warnings)
    path = network([(site, site + 1, 0.9) for site in range(4)])
    assert "as good a single source" in gr.reliable_sources(path, 2, model="standby").warnings[0]
    assert not gr.reliable_sources(path, 3, model="standby").warnings


@pytest.mark.parametrize(("k", "scale"), [(3, 1e-8), (4, 1e-5), (5, 1e-5)])
@pytest.mark.parametrize("objective", ["sum", "min"])
def test_united_sources_with_groups_are_told_apart_at_many_nines(k, scale, objective):
    """In a full mesh, a site is missed only if k links fail: less often than a float errs."""
    for seed in range(2):
        rng = random.Random(seed)
        links = [[a, b, 1 - scale * rng.uniform(0.6, 1)] for a, b in nx.complete_graph(7).edges]
        for link in links[0], links[-1]:
            link.append({"srlgs": ["duct"]})
        net = network(links, {"duct": 1 - scale / 10})
        result = gr.reliable_sources(net, k, objective, "united")

        def lost(sources, oracle=Oracle(net), sites=net.site_ids):  # noqa: B008
            misses = [1 - oracle.reach(frozenset(sources), site, "united") for site in sites]
            return sum(misses) if objective == "sum" else max(misses)

        with decimal.localcontext(prec=60):
            least = min(map(lost, itertools.combinations(net.site_ids, k)))
            assert result.exact
            assert float(lost(result.sites) / least) == pytest.approx(1, rel=1e-9)


def test_a_least_reach_near_0_is_not_proven_by_a_bound_that_rounds_to_0():
    ring = network([(site, (site + 1) % 8, 1e-18 * (1 + site / 10)) for site in range(8)])
    result = gr.reliable_sources(ring, 3, "min", "united")
    best = float(Oracle(ring).best(3, "min", "united"))
    assert not result.exact
    assert result.lower <= best * (1 + 1e-12) <= result.upper
