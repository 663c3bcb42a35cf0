import itertools
import statistics
from importlib import import_module

import pytest
from networks import network, random_network
from routes import all_routes, assert_is_route, reliability, tangled_grid

import graphrel as gr
from graphrel.algorithms.routing import batch
from graphrel.examples import GERMANY
from graphrel.progress import listening


def test_equals_an_enumeration_for_each_pair():
    for seed in range(25):
        net, max_hops = random_network(seed, sites=6, links=9, groups=3), [None, 2][seed % 2]
        best = {
            pair: max(reliability(net, route) for route in routes)
            for pair in itertools.combinations(sorted(net.site_ids), 2)
            if (routes := all_routes(net, *pair, max_hops))
        }
        result = gr.all_pairs(net, max_hops=max_hops)
        routes = result.details["routes"]
        assert [(route["source"], route["target"]) for route in routes] == list(best)
        assert [route["probability"] for route in routes] == pytest.approx(list(best.values()))
        for route in routes:
            assert_is_route(net, route["sites"], route["links"])
        assert result.exact
        assert result.value == pytest.approx(statistics.fmean(best.values()))
        assert result.unavailability == pytest.approx(1 - result.value)
        assert result.details["pairs_without_route"] == 15 - len(best)
        assert (result.warnings != list(net.warnings)) == (len(best) < 15)


@pytest.mark.parametrize("options", [{"method": "a1"}, {"method": "ha1"}, {"time_limit": 1e-9}])
def test_each_route_is_the_lightpath_and_the_bounds_hold(options):
    net = tangled_grid(0)
    result = gr.all_pairs(net, **options)
    for route in result.details["routes"]:
        alone = gr.lightpath(net, route["source"], route["target"], **options)
        assert (route["links"], route["exact"]) == (alone.links, alone.exact)
    assert not result.exact
    assert result.lower <= gr.all_pairs(net).value <= result.upper


def test_pairs_that_a_heuristic_gave_up_on_are_not_called_unconnected():
    links = [("a", "b", 1, {"srlgs": "x"}), ("b", "c", 1, {"srlgs": "y"})]
    result = gr.all_pairs(network(links, {"x": 0.9, "y": 0.8}), method="ha3", budget=2)
    assert (result.details["pairs_given_up"], result.details["pairs_without_route"]) == (1, 0)
    assert not result.exact
    assert "ha3 failed on 1 pair" in result.warnings[0]


@pytest.mark.parametrize("method", ["a1", "ha3", "exhaustive"])
def test_time_limit_leaves_no_pair_without_its_route(method):
    result = gr.all_pairs(tangled_grid(0), method=method, time_limit=1e-9)
    assert len(result.details["routes"]) == 66
    assert f"a quick route, not {method}'s" in result.warnings[-1]


def test_no_route_at_all():
    with pytest.raises(gr.NoSolutionError, match="No two sites"):
        gr.all_pairs(network([("a", "b", 0.9)]), fail=["a--b"])


def test_too_many_sites_are_refused(monkeypatch):
    monkeypatch.setattr(import_module("graphrel.analyses.routes.all_pairs"), "MOST_SITES", 11)
    with pytest.raises(gr.InputError, match="subgraph"):
        gr.all_pairs(tangled_grid(0))


def test_reports_progress():
    shares = []
    with listening(lambda task, share: shares.append(share)):
        gr.all_pairs(tangled_grid(0))
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1


def test_command_shows_the_weakest_pair(cli):
    weakest = min(gr.all_pairs(gr.read(GERMANY)).details["routes"], key=lambda r: r["probability"])
    lines = cli("lightpath", GERMANY, "--all-pairs").stdout.splitlines()
    assert lines[0] == "Routes for 435 pairs of sites"
    assert lines[-10].split()[:2] == [weakest["source"], weakest["target"]]


@pytest.mark.parametrize("max_hops", [None, 2])
def test_pairs_left_over_in_a_large_network_get_true_figures_and_bounds(monkeypatch, max_hops):
    monkeypatch.setattr(batch, "_FEW_SITES", 0)
    for seed in range(25):
        net = random_network(seed, sites=7, links=12, groups=seed % 4)
        best, hurried = (gr.all_pairs(net, max_hops=max_hops, time_limit=t) for t in (None, 1e-9))
        for route, rival in zip(hurried.details["routes"], best.details["routes"], strict=True):
            assert (route["source"], route["target"]) == (rival["source"], rival["target"])
            assert_is_route(net, route["sites"], route["links"])
            assert len(route["links"]) <= (max_hops or 6)
            assert route["probability"] == pytest.approx(reliability(net, route["links"]))
            assert not route["exact"] or route["probability"] == pytest.approx(rival["probability"])
        assert hurried.lower - 1e-12 <= best.value <= hurried.upper + 1e-12
        assert hurried.exact or seed % 4 or max_hops
