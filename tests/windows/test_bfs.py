import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from networks import network

import graphrel as gr
from graphrel.algorithms.availability import bfs_exact, bfs_simulation
from graphrel.algorithms.compiled import kernels_run


def topology(links):
    """From links such as "ab bc", or a graph."""
    pairs = links.split() if isinstance(links, str) else links.edges()
    return network([(a, b, 0.9) for a, b in pairs])


def plain_chain(links, root, fault, window, at=None):
    """1 − A(w), by stepping the distribution over every state of every variable."""
    graph = nx.MultiGraph([tuple(link) for link in links.split()])
    size, distance = len(graph), nx.shortest_path_length(graph, root)
    registers = [*graph.edges(), *((b, a) for a, b in graph.edges())]
    variables = registers + [(site, None) for site in graph if site != root]
    shape = [size] * len(variables)
    states = np.indices(shape, dtype=np.int8).reshape(len(variables), -1)
    successors = []
    for site in graph:
        read = states[[reader == site for _, reader in variables]]
        after = states.copy()
        value = 0 if site == root else np.minimum(read.min(axis=0) + 1, size - 1)
        after[[writer == site for writer, _ in variables]] = value
        successors.append(np.ravel_multi_index(after, shape))
    legal = np.ravel_multi_index([distance[writer] for writer, _ in variables], shape)

    def step(mass):
        ran = sum(np.bincount(each, mass, len(mass)) for each in successors) / size
        return (1 - fault) * ran + fault * (mass.sum() - mass) / (len(mass) - 1)

    mass = np.zeros(states.shape[1])
    mass[legal] = 1
    for _ in range(2000 if at is None else at):
        before, mass = mass, step(mass)
        if np.abs(mass - before).sum() < 1e-13:
            break
    down = []
    for _ in range(window + 1):
        mass[legal] = 0
        down.append(mass.sum())
        mass = step(mass)
    return down


TRIANGLE = topology("ab bc ca")
FIVE = {"line": "ab bc cd de", "star": "ab ac ad ae", "ring": "ab bc cd de ea"}


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (0.01, [0.936550542, 0.945916047, 0.964282360, 0.994876194, 0.999989778]),
        (0.05, [0.724060405, 0.760263425, 0.831357936, 0.962566811, 0.999566085]),
        (0.1, [0.529455370, 0.582400907, 0.686546236, 0.900753127, 0.996446511]),
    ],
)
def test_the_triangle_has_its_reference_values(fault, expected):
    result = gr.stabilizing_window(TRIANGLE, root="a", fault_probability=fault, window=30)
    curve = result.details["availability"]
    assert [curve[w] for w in (0, 1, 3, 10, 30)] == pytest.approx(expected, abs=1e-9)
    assert (result.method, result.exact, result.value) == ("exact", True, curve[30])
    assert result.lower == result.upper == result.value


@pytest.mark.parametrize("links", ["ab", "ab ab", "ab bc", "ba ac", "ab bc ca", "ab bc bc"])
@pytest.mark.parametrize(
    ("fault", "at"), [(0.02, None), (0.6, None), (1, None), (0, None), (0.3, 0), (0.3, 1), (0.1, 7)]
)
def test_exact_equals_the_chain_over_all_states(links, fault, at):
    result = gr.stabilizing_window(topology(links), "a", fault, 12, "exact", at=at)
    expected = plain_chain(links, "a", fault, 12, at)
    assert result.details["unavailability"] == pytest.approx(expected, rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("links", ["ab bc cd", "ab bc bd"])
def test_exact_equals_the_chain_over_all_states_of_four_processes(links):
    result = gr.stabilizing_window(topology(links), "a", 0.25, 8, "exact")
    assert result.details["unavailability"] == pytest.approx(
        plain_chain(links, "a", 0.25, 8), rel=1e-10
    )


def test_a_tiny_unavailability_keeps_its_digits():
    result = gr.stabilizing_window(topology("ab bc"), "a", 0.01, 200)
    expected = plain_chain("ab bc", "a", 0.01, 200)[-1]
    assert expected < 1e-20
    assert result.unavailability == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("links", FIVE.values())
@pytest.mark.parametrize("root", "ac")
def test_five_processes_are_solved_exactly_and_agree_with_the_simulation(links, root):
    exact = gr.stabilizing_window(topology(links), root)
    simulated = gr.stabilizing_window(topology(links), root, method="simulate", runs=10_000)
    assert exact.exact
    assert simulated.details["availability"] == pytest.approx(
        exact.details["availability"], abs=0.015
    )


@pytest.mark.parametrize(
    ("links", "fault", "at"), [("ab bc ca", 0.01, None), ("ab bc ca", 0.1, 4), ("ab", 0.9, 2)]
)
def test_intervals_cover_the_exact_value_at_their_stated_rate(links, fault, at):
    net, trials = topology(links), 300
    exact = gr.stabilizing_window(net, "a", fault, 3, at=at).value
    runs = (
        gr.stabilizing_window(net, "a", fault, 3, "simulate", at=at, runs=600, seed=seed)
        for seed in range(trials)
    )
    covered = sum(each.lower <= exact <= each.upper for each in runs)
    assert 0.92 <= covered / trials <= 0.99


def test_a_swing_in_that_is_too_short_does_not_bias_the_long_run():
    # A line of 60 needs thousands of steps to recover, and faults come once in a billion.
    result = gr.stabilizing_window(topology(nx.path_graph(60)), 0, 1e-9, 0, runs=200)
    assert result.value == 1
    assert result.lower < 0.99
    assert any("does not show that none can" in warning for warning in result.warnings)


@pytest.mark.parametrize("fault", [0, 1])
def test_the_simulation_takes_certain_faults_and_none(fault):
    exact = gr.stabilizing_window(topology("ab"), "a", fault, 2)
    simulated = gr.stabilizing_window(topology("ab"), "a", fault, 2, "simulate", runs=1000)
    assert simulated.value == pytest.approx(exact.value, abs=0.05)


def test_fifty_sites_fall_to_simulation_and_say_so():
    net = topology(nx.grid_2d_graph(5, 10))
    result = gr.stabilizing_window(net, net.site_ids[0], 0.0005, runs=2000)
    assert (result.method, result.exact) == ("simulate", False)
    assert 0 < result.lower < result.value < result.upper < 1
    assert "50 sites is too large to solve exactly" in result.warnings[0]
    assert "95% confidence interval, not certain bounds" in result.warnings[1]
    with pytest.raises(gr.InputError, match="too large to solve exactly"):
        gr.stabilizing_window(net, net.site_ids[0], method="exact")


def test_the_search_for_states_stops_at_its_budget(monkeypatch):
    monkeypatch.setattr(bfs_exact, "MOST_TRANSITIONS", 1000)
    assert gr.stabilizing_window(topology(FIVE["ring"]), "a", runs=10).method == "simulate"


def test_at_the_time_limit_it_answers_from_the_runs_that_it_has():
    result = gr.stabilizing_window(TRIANGLE, "a", time_limit=1e-9)
    assert 0 < result.details["runs"] < 30_000
    assert "within the time limit, so it was simulated" in result.warnings[0]
    assert any("The time limit left out" in warning for warning in result.warnings)


def test_the_answer_does_not_depend_on_the_executor_or_on_the_order_of_links(monkeypatch):
    monkeypatch.setattr(bfs_simulation, "_WORK_A_BATCH", 100_000)

    def simulate(links="ab bc cd da", seed=7, executor=None):
        return gr.stabilizing_window(
            topology(links), "a", method="simulate", runs=1000, seed=seed, executor=executor
        ).details

    alone = simulate()
    with ThreadPoolExecutor(3) as threads:
        assert simulate(executor=threads) == alone
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert simulate(executor=processes) == alone
    assert simulate("dc ad cb ba") == alone
    assert simulate(seed=8) != alone


def test_a_simulation_meets_a_target_only_with_the_low_end_of_its_interval():
    def simulate(target, window):
        return gr.stabilizing_window(
            TRIANGLE, "a", 0.01, window, "simulate", runs=1000, target_availability=target
        ).details

    details = simulate(0.98, 30)
    lower, needed = details["availability_lower"], details["target_window"]
    assert lower[needed - 1] < 0.98 <= lower[needed]
    with pytest.raises(gr.NoSolutionError, match=r"reaches 0\.996.*raise the number of runs"):
        simulate(0.9999, 60)
    with pytest.raises(gr.NoSolutionError, match="raise the window"):
        simulate(0.99, 1)


def test_failed_links_groups_and_sites_leave_the_topology():
    links = [("a", "b", 0.9), ("b", "c", 0.9), ("c", "a", 0.9, {"srlgs": ["duct"]})]
    net = network([*links, ("c", "d", 0.9)], {"duct": 0.9})
    line = gr.stabilizing_window(topology("ab bc"), "a")
    for cut in ("duct", "a--c"):
        result = gr.stabilizing_window(net, "a", fail=[cut, "d"])
        assert result.value == line.value
        assert result.site_figures == {"distance": {"a": 0, "b": 1, "c": 2}}
    with pytest.raises(gr.NoSolutionError, match=r"no route to 1 site \(d\)"):
        gr.stabilizing_window(net, "a", fail=["c"])
    with pytest.raises(gr.NoSolutionError, match="The root, a, is down"):
        gr.stabilizing_window(net, "a", fail=["a"])
    with pytest.raises(gr.InputError, match="only site that works"):
        gr.stabilizing_window(net, "a", fail=["b", "c", "d"])


@pytest.mark.parametrize("at", [None, 2, 500])
def test_a_tiny_availability_keeps_its_digits(at):
    """If every step is a fault, the system is legal only by luck."""
    result = gr.stabilizing_window(topology(nx.cycle_graph(7)), 0, 1, 2, "exact", at=at)
    assert np.array(result.details["availability"]) * 7.0**20 == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("at", [None, 1, 4])
def test_a_low_availability_equals_the_chain_over_all_states(at):
    result = gr.stabilizing_window(TRIANGLE, "a", 0.995, 12, "exact", at=at)
    expected = 1 - np.array(plain_chain("ab bc ca", "a", 0.995, 12, at))
    assert result.details["availability"] == pytest.approx(expected, rel=1e-8)


def test_a_single_run_that_would_outlast_the_time_limit_is_refused():
    with pytest.raises(gr.InputError, match="One simulated run would take about"):
        gr.stabilizing_window(topology(nx.path_graph(2000)), 0, 0.9, at=999_999, time_limit=1)


def test_a_seed_gives_the_same_runs_compiled_and_as_plain_python():
    def simulate(mode):
        with kernels_run(mode):
            return gr.stabilizing_window(
                TRIANGLE, "a", 0.05, 5, "simulate", runs=40, seed=3
            ).details

    assert simulate("plain") == simulate("compiled")
