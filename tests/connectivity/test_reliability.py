import itertools
import json
import math
import random

import networkx as nx
import pytest
from connectivity_oracle import Oracle, random_question, uniform
from networks import network

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.progress import listening

TINY = {"memory_gib": 1e-9, "time_limit": 1e-9}


def assert_holds(result, truth):
    assert result.lower - 1e-14 <= truth <= result.upper + 1e-14
    assert result.value == result.lower
    assert result.exact or any("certified bounds" in each for each in result.warnings)


@pytest.mark.parametrize("seed", range(150))
def test_equals_an_enumeration_of_outcomes(seed):
    net, terminals = random_question(seed)
    truth = Oracle(net, terminals).reliability()
    result = gr.reliability(net, terminals)
    assert result.exact
    assert result.lower == result.value == result.upper == pytest.approx(truth, abs=1e-13)
    assert result.unavailability == pytest.approx(1 - truth, abs=1e-13)
    assert_holds(gr.reliability(net, terminals, **TINY), truth)


@pytest.mark.parametrize("seed", range(20))
def test_subsets_and_the_sweep_agree(seed):
    rng = random.Random(seed)
    pairs = [*itertools.combinations(range(7), 2), (0, 1), (2, 5)]
    net = network([(a, b, rng.choice([1e-3, rng.random(), 1 - 1e-9])) for a, b in pairs])
    terminals = rng.sample(range(7), rng.randint(2, 7))
    by_subsets, by_sweep = gr.reliability(net, terminals), gr.risks(net, terminals)
    assert (by_subsets.method, by_sweep.method) == ("subsets", "sweep")
    assert by_subsets.value == pytest.approx(by_sweep.value, rel=1e-12, abs=0)
    assert by_subsets.unavailability == pytest.approx(by_sweep.unavailability, rel=1e-12, abs=0)


@pytest.mark.parametrize(("side", "expected"), [(8, 0.99956751269997), (11, 0.99955494813840)])
def test_reference_grids(side, expected):
    result = gr.reliability(uniform(nx.grid_2d_graph(side, side), 0.99))
    assert result.exact
    assert result.value == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("name", "expected"), [("germany50", 0.9988755381659631), ("cost266", 0.998960593882411)]
)
def test_reference_backbones(name, expected):
    import topohub

    graph = nx.node_link_graph(topohub.get(f"sndlib/{name}"), edges="edges")
    assert gr.reliability(uniform(graph, 0.99)).value == pytest.approx(expected, abs=1e-14)


def test_kdl_is_solved_exactly(data):
    graph = nx.read_graphml(data / "topology-zoo" / "Kdl.graphml")
    result = gr.reliability(uniform(graph, 0.99))
    bridges = len(list(nx.bridges(graph)))
    assert result.exact
    assert 0.99 ** (len(graph) - 1) < result.value < 0.99**bridges


@pytest.mark.parametrize(
    ("graph", "method", "cuts_of_three", "cuts_of_four"),
    [
        (nx.MultiGraph([(0, 1)] * 3), "reduction", 1, 0),
        (nx.complete_graph(4), "subsets", 4, 3),
        (nx.circular_ladder_graph(20), "sweep", 40, 230),
    ],
)
def test_an_unavailability_of_1e_18_keeps_its_digits(graph, method, cuts_of_three, cuts_of_four):
    p = 1 - 1e-6
    expected = cuts_of_three * (1 - p) ** 3 + cuts_of_four * (1 - p) ** 4  # to eleven digits
    result = gr.reliability(uniform(graph, p))
    assert (result.exact, result.method) == (True, method)
    assert result.unavailability == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_tiny_reliability_keeps_its_digits():
    result = gr.reliability(uniform(nx.complete_graph(6), 1e-12))
    assert result.value == pytest.approx(6**4 * 1e-60, rel=1e-9, abs=0)


def test_underflow_is_not_called_zero():
    result = gr.reliability(uniform(nx.path_graph(400), 0.1))
    assert (result.exact, result.lower, result.upper) == (False, 0, 1e-300)
    assert "above 0" in result.warnings[0]


def test_more_open_groups_than_a_word_has_bits():
    # Each group has two opposite links of a ring, so it cuts the ring, and stays open for long.
    ring = [(i, (i + 1) % 160, 1.0, {"srlgs": [f"g{i % 80}"]}) for i in range(160)]
    p = 1 - 1e-7
    result = gr.reliability(network(ring, {f"g{i}": p for i in range(80)}), tolerance=1e-16)
    assert_holds(result, p**80)
    assert result.upper - result.lower < 1e-15


def test_a_frontier_wider_than_a_word():
    p = 1 - 1e-5
    result = gr.reliability(uniform(nx.grid_2d_graph(17, 17), p), tolerance=1e-18)
    corners_and_edges = 4 * (1 - p) ** 2 + (4 * 15 + 8) * (1 - p) ** 3
    assert result.unavailability == pytest.approx(corners_and_edges, rel=1e-7, abs=0)


@pytest.mark.parametrize("terminals", [None, [0, 35], [0, 5, 14, 33]])
@pytest.mark.parametrize("memory_gib", [1e-9, 1e-5])
def test_bounds_hold_with_groups_and_failing_sites(terminals, memory_gib):
    graph, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)), random.Random(1)
    links = [
        (a, b, rng.uniform(0.9, 1), {"srlgs": [f"g{a // 4}"] * (a % 2)}) for a, b in graph.edges
    ]
    sites = {site: {"availability": 0.99} for site in range(0, 36, 4)}
    net = network(links, {f"g{group}": 0.98 for group in range(9)}, sites)
    result = gr.reliability(net, terminals, memory_gib=memory_gib, time_limit=0.02)
    assert not result.exact
    assert_holds(result, gr.reliability(net, terminals).value)
    assert result.lower > 0.5


def test_tolerance_ends_the_work_early():
    result = gr.reliability(uniform(nx.grid_2d_graph(11, 11), 0.99), tolerance=1e-9)
    assert not result.exact
    assert result.upper - result.lower < 1e-9
    assert_holds(result, 0.99955494813840)


def test_a_network_too_wide_to_sweep_gets_useful_bounds():
    net = uniform(nx.random_regular_graph(4, 2000, seed=1), 0.999)
    result = gr.reliability(net, time_limit=1e-3)
    assert (result.method, result.exact) == ("local_bounds", False)
    assert result.unavailability < 1e-5
    assert_holds(result, (1 - 0.001**4) ** 2000)  # only the cuts around single sites matter


def test_wide_bounds_get_a_seeded_estimate():
    net = uniform(nx.grid_2d_graph(6, 6), 0.7)
    result, again = (gr.reliability(net, **TINY) for _ in range(2))
    details = result.details
    assert details == again.details
    assert result.lower <= details["estimate_lower"] <= details["estimate_upper"] <= result.upper
    assert details["estimate_lower"] < gr.reliability(net).value < details["estimate_upper"]
    assert details["estimate_upper"] - details["estimate_lower"] < 0.05


def test_a_long_sweep_reports_progress_and_can_be_interrupted():
    def interrupt(task, share):
        if 0.05 < share < 1:
            raise KeyboardInterrupt

    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        gr.reliability(uniform(nx.grid_2d_graph(12, 12), 0.9))


def test_long_chains_and_many_blocks():
    graph = nx.cycle_graph(3000)
    for site in range(0, 3000, 10):
        graph.add_edges_from(itertools.combinations([site, *((site, i) for i in range(3))], 2))
    p, q = 0.999, 0.001
    ring, k4 = p**3000 + 3000 * q * p**2999, 1 - 4 * q**3 - 3 * q**4 + 12 * q**5 - 6 * q**6
    assert gr.reliability(uniform(graph, p)).value == pytest.approx(ring * k4**300, rel=1e-11)


def test_a_failed_site_is_no_terminal_unless_named():
    net = uniform(nx.cycle_graph(4), 0.9)
    others = gr.reliability(net, fail=[0])
    assert (others.value, sorted(others.sites)) == (pytest.approx(0.81), ["1", "2", "3"])
    assert "the other 3 sites" in others.warnings[0]
    named = gr.reliability(net, [0, 2], fail=[0])
    assert (named.value, named.exact) == (0, True)
    assert "must be up is down: 0" in named.warnings[0]


def test_a_network_in_pieces_says_what_to_ask():
    result = gr.reliability(network([("a", "b", 0.9), ("b", "c", 0.9), ("x", "y", 0.9)]))
    assert (result.value, result.unavailability, result.exact) == (0, 1, True)
    assert all(words in result.warnings[0] for words in ("2 pieces", "x, y", "--terminal"))


def test_one_site_alone():
    net = network([], sites={"a": {"availability": 0.75}})
    assert gr.reliability(net).value == gr.risks(net).value == gr.mst_reliability(net).value == 0.75


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"terminals": []}, "terminals is empty"),
        ({"terminals": ["q"]}, "no site 'q'"),
        ({"fail": ["a", "b"]}, "no site that is up"),
        ({"memory_gib": 0}, "memory_gib"),
        ({"time_limit": math.nan}, "time_limit"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(gr.InputError, match=words):
        gr.reliability(network([("a", "b", 0.9)]), **options)


def test_command(cli):
    terminals = ["--terminal", "Berlin", "--terminal", "Munich"]
    assert "Berlin, Munich" in cli("reliability", GERMANY, *terminals).stdout
    answer = json.loads(cli("reliability", GERMANY, *terminals, "--json").stdout)
    assert answer["value"] == gr.reliability(gr.read(GERMANY), ["Berlin", "Munich"]).value


def test_command_labels_an_estimate(cli, tmp_path):
    rows = [f"{a},{b},0.5" for a, b in nx.circular_ladder_graph(12).edges]
    (tmp_path / "links.csv").write_text("\n".join(["source,target,probability", *rows]))
    shown = cli("reliability", tmp_path, "--memory-gib", 1e-9, "--time-limit", 1e-3)
    assert "not exact" in shown.stdout
    assert "Monte Carlo estimate, not certified" in shown.stdout
