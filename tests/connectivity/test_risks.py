import networkx as nx
import pytest
from connectivity_oracle import Oracle, random_question, uniform
from networks import events, network

import graphrel as gr
from graphrel.algorithms.connectivity.cuts import find_cuts
from graphrel.analyses.events import failure_model
from graphrel.examples import GERMANY


def figure(result, name, event):
    kind, id_ = event
    figures = {"link": result.link_figures, "site": result.site_figures}
    return figures.get(kind, result.details["srlgs"])[name][id_]


@pytest.mark.parametrize("seed", range(50))
def test_figures_equal_an_enumeration_of_outcomes(seed):
    net, terminals = random_question(seed)
    oracle = Oracle(net, terminals)
    exact, rough = gr.risks(net, terminals), gr.risks(net, terminals, memory_gib=1e-9)
    assert exact.exact
    assert exact.value == pytest.approx(oracle.reliability(), abs=1e-13)
    for event, p in oracle.probability.items():
        birnbaum = oracle.birnbaum(event)
        for name, truth in (("birnbaum", birnbaum), ("gain", (1 - p) * birnbaum)):
            error = 0 if rough.exact else figure(rough, f"{name}_error", event)
            assert figure(exact, name, event) == pytest.approx(truth, abs=1e-13)
            assert figure(rough, name, event) == pytest.approx(truth, abs=error + 1e-13)


@pytest.mark.parametrize("seed", range(120))
def test_cuts_equal_a_search_of_all_events_and_pairs(seed):
    net, terminals = random_question(seed)
    oracle, result = Oracle(net, terminals), gr.risks(net, terminals)
    singles = {"link": result.links, "site": result.sites, "srlg": result.details["single_srlgs"]}
    found = {(kind, id_) for kind, ids in singles.items() for id_ in ids}
    if result.value == 0:
        assert found == set()
        return
    assert found == set(filter(oracle.parts_terminals, oracle.probability))
    truth, pairs = oracle.cut_pairs(), result.details["cut_pairs"]
    assert [pair["both_down"] for pair in pairs] == sorted(truth.values(), reverse=True)[:10]
    named = [frozenset(tuple(each.split(":")) for each in pair["events"]) for pair in pairs]
    assert len(set(named)) == len(pairs)
    assert [truth[pair] for pair in named] == [pair["both_down"] for pair in pairs]


@pytest.mark.parametrize("terminals", [None, ["Berlin", "Munich", "Kiel"]])
def test_figures_equal_reliability_with_each_event_down(terminals):
    net = gr.read(GERMANY)
    result = gr.risks(net, terminals)
    for event in events(net):
        down = gr.reliability(net, terminals or net.site_ids, fail=[":".join(event)])
        lost = figure(result, "birnbaum", event) - figure(result, "gain", event)
        assert lost == pytest.approx(down.unavailability - result.unavailability, 1e-9, 1e-20)


@pytest.mark.parametrize("p", [0.99, 0.6])
def test_a_ranking_from_pruned_states_says_how_far_off_it_can_be(p):
    net = uniform(nx.grid_2d_graph(7, 7), p)
    exact, rough = gr.risks(net), gr.risks(net, memory_gib=2e-4)
    assert not rough.exact
    assert "gain_error" not in exact.link_figures
    assert any("ranking is approximate" in each for each in rough.warnings)
    gain, error = rough.link_figures["gain"], rough.link_figures["gain_error"]
    assert list(gain.values()) == sorted(gain.values(), reverse=True)
    for link, truth in exact.link_figures["gain"].items():
        assert gain[link] == pytest.approx(truth, abs=error[link])
    assert p < 0.9 or max(error.values()) < max(gain.values()) / 10


def test_a_network_too_wide_to_sweep_is_ranked_by_its_weakest_sites():
    graph = nx.random_regular_graph(4, 2000, seed=1)
    graph.remove_edge(0, neighbour := next(iter(graph[0])))
    result = gr.risks(uniform(graph, 0.99), time_limit=1e-3)
    assert (result.method, result.exact) == ("local_bounds", False)
    for link in list(result.link_figures["gain"])[:6]:
        assert {"0", str(neighbour)} & set(link.split("--"))


def test_figures_keep_their_digits_at_both_extremes():
    for p, birnbaum in ((1 - 2.0**-30, 2 * 2.0**-60), (2.0**-30, 8 * 2.0**-60)):
        figures = gr.risks(uniform(nx.complete_graph(4), p)).link_figures["birnbaum"]
        assert list(figures.values()) == pytest.approx([birnbaum] * 6, rel=1e-6, abs=0)


def test_an_exact_ranking_is_exact_for_a_link_that_hardly_ever_fails():
    links = [(a, b, 0.99) for a, b in nx.grid_2d_graph(9, 9).edges]
    net = network([(*links[0][:2], 1 - 1e-16, {"id": "rare"}), *links[1:]])
    result, down = gr.risks(net), gr.reliability(net, fail=["rare"])
    assert result.exact
    expected = down.unavailability - result.unavailability
    assert result.link_figures["birnbaum"]["rare"] == pytest.approx(expected, rel=1e-11)


def test_the_gain_of_a_failed_link_is_that_of_its_repair():
    result = gr.risks(network([("a", "b", 0.9), ("b", "c", 0.8)]), fail=["a--b"])
    assert result.value == 0
    assert result.link_figures["gain"] == {"a--b": pytest.approx(0.8), "b--c": 0}


def test_a_search_for_cuts_that_runs_out_of_time_says_so():
    model = failure_model(uniform(nx.cycle_graph(8), 0.9))
    cuts = find_cuts(model, model.site_probability > 0, range(16), go_on=lambda: False)
    assert not cuts.complete


def test_command_gives_advice(cli):
    shown = cli("risks", GERMANY).stdout
    assert "Saves a year" in shown
    assert shown.index("group rhine-valley") < shown.index("link KEL-ROS")
    assert "KEL-HAM" in cli("risks", GERMANY, "--fail", "KEL-ROS").stdout.split("of failure:")[1]
    assert "Give or take" in cli("risks", GERMANY, "--memory-gib", 1e-9).stdout
