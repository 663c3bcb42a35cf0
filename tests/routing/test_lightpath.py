import json
import pickle

import networkx as nx
import pytest
from networks import network, random_network
from routes import all_routes, assert_is_route, reliability, tangled_grid, unavailability

import graphrel as gr
from graphrel.algorithms.routing import labels
from graphrel.examples import GERMANY

METHODS = ["exact", "exhaustive", "a1", "ha1", "ha2", "ha3"]
AT_ONCE = 1e-9


@pytest.fixture(scope="module")
def questions():
    """Random networks, each with a hop limit and the reliability of its best route."""
    cases = []
    for seed in range(160):
        net = random_network(seed, sites=7, links=13, groups=5, failing_sites=3)
        max_hops = [None, None, 2, 3][seed % 4]
        routes = all_routes(net, "s0", "s1", max_hops)
        cases.append((net, max_hops, max((reliability(net, each) for each in routes), default=0)))
    return cases


@pytest.mark.parametrize("method", METHODS)
def test_against_an_enumeration_of_all_routes(questions, method):
    for net, max_hops, best in questions:
        try:
            result = gr.lightpath(net, "s0", "s1", method, max_hops)
        except gr.NoSolutionError as error:
            assert str(error).startswith(
                "The heuristic ha2 failed" if best else "There is no route"
            )
            continue
        assert_is_route(net, result.sites, result.links)
        assert (result.sites[0], result.sites[-1]) == ("s0", "s1")
        assert len(result.links) <= (max_hops or 6)
        assert result.lower == result.value == pytest.approx(reliability(net, result.links))
        assert result.value - 1e-12 <= best <= result.upper + 1e-12
        assert result.exact == (result.upper == result.value)
        assert result.exact == (result.warnings == list(net.warnings))
        assert result.exact or method not in ("exact", "exhaustive")


@pytest.mark.parametrize("exponents", [(1, 2), (4, 5), (11, 12), (1, 13)])
@pytest.mark.parametrize("solver", ["labels", "integer program"])
def test_proof_holds_at_any_scale_of_risk(monkeypatch, solver, exponents):
    if solver == "integer program":
        monkeypatch.setattr(labels, "MOST_COMPARISONS", -1)
    for seed in range(12):
        net, max_hops = tangled_grid(seed, exponents=exponents), [None, 5][seed % 2]
        least = min(unavailability(net, route) for route in all_routes(net, "0", "11", max_hops))
        result = gr.lightpath(net, 0, 11, max_hops=max_hops)
        assert result.exact
        assert result.unavailability == pytest.approx(least, rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["exact", "exhaustive"])
def test_time_limit_gives_a_route_and_a_bound(method):
    net = tangled_grid(1, rows=6, columns=6, groups=16)
    best = gr.lightpath(net, 0, 35)
    hurried = gr.lightpath(net, 0, 35, method, time_limit=AT_ONCE)
    assert not hurried.exact
    assert hurried.value <= best.value <= hurried.upper
    assert "time limit" in hurried.warnings[0]


@pytest.mark.parametrize("max_hops", [None, 2])
def test_a1_is_exact_when_no_group_has_two_links(max_hops):
    links = [("a", "b", 0.99), ("b", "c", 0.99), ("c", "d", 0.99), ("a", "c", 1, {"srlgs": "g"})]
    result = gr.lightpath(network(links, {"g": 0.9}), "a", "d", "a1", max_hops)
    assert result.exact
    assert result.sites == list("acd" if max_hops else "abcd")


@pytest.fixture
def duct():
    """From a to c: two links in one duct, or one link that is worse than the duct."""
    in_duct = {"srlgs": "duct"}
    links = [("a", "b", 1, in_duct), ("b", "c", 1, in_duct), ("a", "c", 0.85)]
    return network(links, {"duct": 0.9}, {"island": {}})


def test_result_lists_the_route_in_order(duct):
    result = gr.lightpath(duct, "c", "a")
    assert (result.sites, result.links) == (["c", "b", "a"], ["b--c", "a--b"])
    assert result.site_figures == {"hop": {"c": 0, "b": 1, "a": 2}}
    assert result.link_figures == {"hop": {"b--c": 1, "a--b": 2}}
    assert (result.value, result.details) == (0.9, {"groups": ["duct"]})
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("fail", ["duct", "b", "a--b"])
def test_route_avoids_what_has_failed(duct, fail):
    assert gr.lightpath(duct, "a", "c", fail=[fail]).links == ["a--c"]


@pytest.mark.parametrize("method", METHODS)
def test_a_site_reaches_itself_when_it_is_up(method):
    net = network([("a", "b", 0.5)], sites={"a": {"availability": 0.9}})
    result = gr.lightpath(net, "a", "a", method)
    assert (result.value, result.links, result.exact) == (0.9, [], True)


@pytest.mark.parametrize(
    ("target", "options", "reason"),
    [
        ("island", {}, "separate parts"),
        ("c", {"fail": ["c"]}, "c is down"),
        ("a", {"fail": ["a"]}, "a is down"),
        ("c", {"fail": ["duct", "a--c"]}, "no links that can work"),
        ("c", {"fail": ["a--c"], "max_hops": 1}, "the shortest has 2 hops"),
    ],
)
def test_no_route_comes_with_its_reason(duct, target, options, reason):
    with pytest.raises(gr.NoSolutionError, match=reason):
        gr.lightpath(duct, "a", target, **options)


@pytest.mark.parametrize(
    "options", [{"method": "best"}, {"max_hops": 0}, {"budget": 5}, {"time_limit": 0}]
)
def test_bad_options_are_named(duct, options):
    with pytest.raises(gr.InputError, match=next(iter(options))):
        gr.lightpath(duct, "a", "c", **options)


def test_exhaustive_refuses_many_groups():
    with pytest.raises(gr.InputError, match="20 groups at most"):
        gr.lightpath(tangled_grid(0, rows=6, columns=6, groups=30), 0, 35, "exhaustive")


def test_route_on_kdl_is_the_shortest_path_in_logarithms(data):
    net = gr.read(data / "topology-zoo/Kdl.gml", default_probability=0.999)
    result = gr.lightpath(net, "0", "700")
    assert result.exact
    assert len(result.links) == nx.shortest_path_length(net.to_networkx(), "0", "700")


def test_command_prints_each_hop_and_the_groups(cli):
    result = json.loads(cli("lightpath", GERMANY, "Kiel", "Berlin", "--json").stdout)
    printed = cli("lightpath", GERMANY, "Kiel", "Berlin").stdout
    assert result["details"]["groups"]
    assert all(id_ in printed for id_ in result["links"])
    assert all(f"group {id_}" in printed for id_ in result["details"]["groups"])


@pytest.mark.parametrize(
    ("arguments", "exit_code", "message"),
    [
        ("Kiel", 2, "Name the two sites"),
        ("Kiel Berln", 2, "Did you mean 'Berlin'"),
        ("Kiel Munich --max-hops 1", 1, "more than the limit"),
        ("Kiel Munich --method ha3 --budget 1 --time-limit 0", 2, "time_limit is 0"),
        ("Kiel Munich --all-pairs", 2, "takes no sites"),
        ("Kiel Munich --disjoint sites", 2, "--disjoint is for --protect"),
        ("Kiel Munich --protect --method a1", 2, "not for --protect"),
        ("Kiel Munich --jobs 2", 2, "--jobs is for --all-pairs"),
        ("--all-pairs --protect", 2, "not both"),
    ],
)
def test_command_refuses_with_a_reason(cli, arguments, exit_code, message):
    assert message in cli("lightpath", GERMANY, *arguments.split(), exit_code=exit_code).stderr
