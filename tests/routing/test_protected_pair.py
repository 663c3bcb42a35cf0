import itertools
import json
import math
import random
from fractions import Fraction

import pytest
from networks import events, network, random_network
from routes import all_routes, assert_is_route, needed, reliability, tangled_grid

import graphrel as gr
from graphrel.examples import GERMANY

AT_ONCE = 1e-9
NEVER_SHARED = {"links": {"link"}, "srlgs": {"link", "srlg"}, "sites": {"link", "site"}}


def allowed_pairs(net, source, target, disjoint="links", max_hops=None):
    ends = {("site", source), ("site", target)}
    routes = [
        (each, needed(net, each) - ends) for each in all_routes(net, source, target, max_hops)
    ]
    return [
        (a, b)
        for (a, of_a), (b, of_b) in itertools.combinations(routes, 2)
        if not any(kind in NEVER_SHARED[disjoint] for kind, _ in of_a & of_b)
    ]


def either(net, a, b):
    return reliability(net, a) + reliability(net, b) - reliability(net, a + b)


@pytest.mark.parametrize("disjoint", NEVER_SHARED)
def test_equals_a_search_of_all_pairs_of_routes(disjoint):
    solved = 0
    for seed in range(120):
        net = random_network(seed, sites=7, links=14, groups=4, failing_sites=4)
        options = {"disjoint": disjoint, "max_hops": [None, None, 3][seed % 3]}
        pairs = allowed_pairs(net, "s0", "s1", **options)
        if not pairs:
            with pytest.raises(gr.NoSolutionError, match=r"There (is|are) no"):
                gr.protected_pair(net, "s0", "s1", **options)
            continue
        result = gr.protected_pair(net, "s0", "s1", **options)
        working, backup = result.details["working"], result.details["backup"]
        assert (working, backup) in pairs or (backup, working) in pairs
        assert result.exact
        assert result.value == pytest.approx(max(either(net, *pair) for pair in pairs), rel=1e-12)
        assert result.value == pytest.approx(either(net, working, backup), rel=1e-12)
        assert reliability(net, working) >= reliability(net, backup) - 1e-12
        solved += 1
    assert solved > 30


@pytest.mark.parametrize("exponents", [(1, 2), (7, 8), (1, 12)])
def test_tiny_unavailabilities_keep_their_digits(exponents):
    for seed in range(5):
        net = tangled_grid(seed, groups=14, exponents=exponents)
        p = {event: Fraction(value) for event, value in events(net).items()}
        least = min(
            1 - ra - rb + both
            for a, b in allowed_pairs(net, "0", "11")
            for ra, rb, both in [[math.prod(p[e] for e in needed(net, r)) for r in (a, b, a + b)]]
        )
        result = gr.protected_pair(net, 0, 11)
        assert result.exact
        assert result.unavailability == pytest.approx(float(least), rel=1e-9, abs=0)


@pytest.mark.parametrize("disjoint", ["links", "sites"])
def test_time_limit_still_gives_a_pair_and_a_bound(disjoint):
    unproven = 0
    for seed in range(120):
        net = random_network(seed, sites=9, links=15, groups=3, failing_sites=4)
        if pairs := allowed_pairs(net, "s0", "s1", disjoint):
            result = gr.protected_pair(net, "s0", "s1", disjoint=disjoint, time_limit=AT_ONCE)
            found = result.details["working"], result.details["backup"]
            assert found in pairs or found[::-1] in pairs
            best = max(either(net, *pair) for pair in pairs)
            assert result.value - 1e-12 <= best <= result.upper + 1e-12
            assert result.exact == (result.warnings == list(net.warnings))
            unproven += not result.exact
    assert unproven


@pytest.mark.parametrize("time_limit", [None, AT_ONCE])
def test_trap_where_the_best_route_blocks_every_backup(time_limit):
    best = [("s", "a", 0.99), ("a", "b", 0.99), ("b", "t", 0.99)]
    net = network([*best, ("s", "b", 0.9), ("a", "t", 0.8)])
    with pytest.raises(gr.NoSolutionError):
        gr.lightpath(net, "s", "t", fail=gr.lightpath(net, "s", "t").links)
    result = gr.protected_pair(net, "s", "t", time_limit=time_limit)
    assert result.link_figures == {
        "working_hop": {"b--s": 1, "b--t": 2},
        "backup_hop": {"a--s": 1, "a--t": 2},
    }
    for role in ("working", "backup"):
        assert_is_route(net, list(result.site_figures[f"{role}_hop"]), result.details[role])


@pytest.fixture
def bow_tie():
    """Two links from s to m, both in one duct, and two from m to t."""
    links = [("s", "m", 0.9, {"srlgs": "duct"})] * 2 + [("m", "t", 0.9)] * 2
    return network(links, {"duct": 0.99}, {"m": {"availability": 0.98}})


def test_names_what_the_routes_still_share(bow_tie):
    result = gr.protected_pair(bow_tie, "s", "t")
    assert (result.details["shared_groups"], result.details["shared_sites"]) == (["duct"], ["m"])
    assert result.value == pytest.approx(0.99 * 0.98 * (1 - 0.19**2))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"disjoint": "srlgs"}, "every route needs the group duct"),
        ({"disjoint": "sites"}, "every route needs the site m"),
        ({"fail": ["m--t#2"]}, "every route needs the link m--t"),
        ({"max_hops": 1}, "the shortest has 2 hops, more than the limit"),
    ],
)
def test_error_names_what_every_pair_shares(bow_tie, options, reason):
    with pytest.raises(gr.NoSolutionError, match=f": {reason}.$"):
        gr.protected_pair(bow_tie, "s", "t", **options)


def test_error_where_no_one_group_is_on_every_route():
    links = [("s", "t", 0.9, {"srlgs": groups}) for groups in ("a|b", "b|c", "a|c")]
    net = network(links, dict.fromkeys("abc", 0.9))
    with pytest.raises(gr.NoSolutionError, match="share at least one of the groups a, b, c"):
        gr.protected_pair(net, "s", "t", disjoint="srlgs")
    with pytest.raises(gr.NoSolutionError, match="They may exist"):
        gr.protected_pair(net, "s", "t", disjoint="srlgs", time_limit=AT_ONCE)


def test_needs_two_sites(bow_tie):
    with pytest.raises(gr.InputError, match="Name two sites"):
        gr.protected_pair(bow_tie, "s", "s")


def test_command_prints_both_routes(cli):
    command = "lightpath", GERMANY, "Berlin", "Munich", "--protect", "--disjoint", "srlgs"
    details = json.loads(cli(*command, "--json").stdout)["details"]
    working, backup = cli(*command).stdout.split("Backup route")
    assert all(id_ in working for id_ in details["working"])
    assert all(id_ in backup for id_ in details["backup"])
    assert "Shared groups: none" in working


@pytest.mark.parametrize("hops", [1, 30])
@pytest.mark.parametrize("disjoint", ["links", "sites"])
def test_three_routes_in_ninety_ducts_are_proven_and_the_ducts_are_named(hops, disjoint):
    """Every two routes share 30 ducts: all along one link each, or one duct at each hop."""
    rng, routes = random.Random(hops), "abc"
    ducts = {f"{a}{b}{n}": rng.uniform(0.9999, 1) for a, b in ("ab", "bc", "ac") for n in range(30)}
    links = []
    for route in routes:
        sites = ["s", *(f"{route}{hop}" for hop in range(1, hops)), "t"]
        for hop, ends in enumerate(itertools.pairwise(sites)):
            own = [duct for duct in ducts if route in duct and int(duct[2:]) % hops == hop]
            links.append((*ends, rng.uniform(0.9999, 1), {"srlgs": own}))
    net = network(links, ducts)
    result = gr.protected_pair(net, "s", "t", disjoint=disjoint, time_limit=20)
    best = max(allowed_pairs(net, "s", "t"), key=lambda pair: either(net, *pair))
    assert result.exact
    assert result.value == pytest.approx(either(net, *best), rel=1e-12)
    both = needed(net, best[0]) & needed(net, best[1])
    assert result.details["shared_groups"] == sorted(id_ for kind, id_ in both if kind == "srlg")


def test_pairs_that_hardly_ever_work_are_told_apart():
    links = [("s", "t", 1e-9, {"srlgs": "duct"}), ("s", "t", 9e-10, {"srlgs": "duct"})]
    net = network([*links, ("s", "t", 6e-19), ("s", "t", 5e-19)], {"duct": 1e-9})
    result = gr.protected_pair(net, "s", "t")
    assert result.exact
    assert result.value * 1e18 == pytest.approx(1.9)
