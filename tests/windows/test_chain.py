import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import coo_array, diags_array

import graphrel as gr
from graphrel.algorithms.availability import chain as algorithm

TWO_STATES = {"up": {"up": 0.9, "down": 0.1}, "down": {"up": 0.5, "down": 0.5}}


def random_matrix(seed, size, share=0.5):
    """Irreducible, by a cycle through all states."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((size, size)) * (rng.random((size, size)) < share)
    matrix += np.roll(np.eye(size), 1, axis=1)
    return matrix / matrix.sum(axis=1, keepdims=True)


def stationary(matrix):
    size = len(matrix)
    balance = np.vstack([(matrix.T - np.eye(size))[1:], np.ones(size)])
    return np.linalg.solve(balance, np.eye(size)[-1])


def all_paths(matrix, first, up, window):
    """The chance of each sequence of down states, added up."""
    down = [state for state in range(len(matrix)) if state not in up]
    return sum(
        first[path[0]] * math.prod(matrix[step] for step in itertools.pairwise(path))
        for path in itertools.product(down, repeat=window + 1)
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("at", [None, 0, 3, 37])
def test_it_equals_the_sum_over_all_paths(seed, at):
    matrix, up = random_matrix(seed, 5), [3, 1]
    first = stationary(matrix) if at is None else np.linalg.matrix_power(matrix, at)[3]
    result = gr.chain_window(matrix, up, 4, at=at)
    expected = [all_paths(matrix, first, up, window) for window in range(5)]
    assert result.details["unavailability"] == pytest.approx(expected)
    assert result.details["gain"] == pytest.approx([0, *-np.diff(expected)])
    assert bool(result.warnings) == (at is not None)  # it chose among two starts


@pytest.mark.parametrize(("size", "share"), [(150, 0.5), (900, 0.002)])
def test_large_chains_dense_and_sparse_equal_a_linear_solve(size, share):
    matrix = random_matrix(0, size, share)
    result = gr.chain_window(coo_array(matrix), range(0, size, 3), 0)
    assert result.value == pytest.approx(stationary(matrix)[::3].sum(), rel=1e-10)


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_queue_keeps_the_digits_of_its_rare_states(order):
    size = 5000  # its last state has a share of 3^-5000
    stay = np.zeros(size)
    stay[[0, -1]] = 0.75, 0.25
    queue = diags_array([[0.75] * (size - 1), stay, [0.25] * (size - 1)], offsets=[-1, 0, 1])
    states = np.arange(size)[::order]
    result = gr.chain_window(queue.tocsr()[states][:, states], states[:100], 0)
    assert result.unavailability == pytest.approx(3.0**-100, rel=1e-10, abs=0)


def test_parts_that_hardly_meet_get_their_true_shares():
    leak = 1e-15
    matrix = [[0.5, 0.5, leak, 0], [0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5], [0, 3 * leak, 0.5, 0.5]]
    assert gr.chain_window(matrix, [0, 1], 0).value == pytest.approx(0.75, rel=1e-12)


def test_a_chain_that_is_too_dense_is_refused(monkeypatch):
    monkeypatch.setattr(algorithm, "_MOST_DENSE_STATES", 10)
    with pytest.raises(gr.InputError, match="20 states are too densely joined"):
        gr.chain_window(random_matrix(0, 20), [0])


def test_a_periodic_chain_gets_its_time_average():
    cycle = np.roll(np.eye(4), 1, axis=1)
    result = gr.chain_window(cycle, [0], 4, target_availability=1)
    assert result.details["availability"] == pytest.approx([0.25, 0.5, 0.75, 1, 1])
    assert result.details["target_window"] == 3
    assert gr.chain_window(cycle, [0], 1, at=10**18 + 3).details["availability"] == [0, 1]


def test_states_that_are_left_for_good_have_no_share():
    chain = {"new": {"new": 0.5, "up": 0.5}} | TWO_STATES
    assert gr.chain_window(chain, "up", 0).value == pytest.approx(5 / 6)
    assert gr.chain_window(chain, "up", 0, at=1, start="new").value == 0.5


def test_several_long_runs_are_named_and_need_a_start():
    chain = {"a": {"b": 0.5, "d": 0.5}, "b": {"c": 1}, "c": {"b": 1}, "d": {"d": 1}}
    with pytest.raises(gr.InputError, match=r"no single long-run.*\{'b', 'c'\}, \{'d'\}"):
        gr.chain_window(chain, ["a", "b"])
    assert gr.chain_window(chain, ["a", "b"], at=2).value == 0.5


def test_every_form_gives_one_answer_and_can_be_run_again_from_json():
    matrix = [[0.9, 0.1], [0.5, 0.5]]
    exact = [[Fraction(9, 10), Fraction(1, 10)], [Fraction(1, 2)] * 2]
    mapping = {0: {0: 0.9, 1: 0.1}, 1: {0: 0.5, 1: 0.5}}
    for form in (matrix, exact, mapping, json.dumps(matrix), np.array(matrix), coo_array(matrix)):
        result = gr.chain_window(form, np.array([0]), 3)
        assert result.unavailability == pytest.approx(0.5**3 / 6)
        options = json.loads(json.dumps(result.to_dict()))["options"]
        assert gr.chain_window(**options).details == result.details


@pytest.mark.parametrize(
    ("transitions", "options", "message"),
    [
        ([[0.9, 0.2], [0.5, 0.4]], {}, "sum to 1.1 for '0', 0.9 for '1'"),
        ({"0": {"0": 0.5, "gone": 0.5}}, {}, "sum to 0 for 'gone'"),
        ([[1.5, -0.5], [0, 1]], {}, "from '0' to '0' is 1.5"),
        ([[math.nan, 1], [0, 1]], {}, "is nan"),
        ([["1", 0], [0, 1]], {}, "is '1'"),
        ([[1, 0], [1]], {}, "square matrix"),
        ("chain.csv", {}, "square matrix"),
        ({"0": [1]}, {}, "needs a mapping"),
        ({0: {0: 1}, "0": {0: 1}}, {}, "same name"),
        ({}, {}, "no states"),
        (TWO_STATES, {"up": ["Up!"]}, "no state 'Up!'. Did you mean 'up'"),
        (TWO_STATES, {"up": []}, "Name the states"),
        ([[1]], {"up": [True]}, "up is"),
        ([[1]], {"start": 0}, "does not depend on the start"),
        ([[1]], {"window": -1}, "window is -1"),
        ([[0, 1], [1, 0]], {"time_limit": 1e-9}, "time limit"),
    ],
)
def test_bad_input_is_named(transitions, options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.chain_window(transitions, **{"up": [0]} | options)


@pytest.mark.parametrize("target", [0, 0.5, 5 / 6, 0.9, 0.999, 1 - 1e-12])
def test_the_target_gets_the_least_window_even_beyond_the_curve(target):
    result = gr.chain_window(TWO_STATES, "up", 2, target_availability=target)
    least = next(w for w in itertools.count() if 1 - 0.5**w / 6 >= target)
    assert result.details["target_window"] == least
    assert len(result.details["availability"]) == 3


def test_a_target_out_of_reach_says_what_is_reachable():
    chain = {"up": {"up": 0.5, "hung": 0.25, "dead": 0.25}, "hung": {"up": 1}, "dead": {"dead": 1}}
    with pytest.raises(gr.NoSolutionError, match=r"A window of 1 reaches 0\.75\. No window"):
        gr.chain_window(chain, "up", at=1, target_availability=0.8)
    with pytest.raises(gr.NoSolutionError, match="No window makes success certain"):
        gr.chain_window(TWO_STATES, "up", target_availability=1)


def test_a_chance_too_small_for_a_float_is_not_taken_for_none():
    assert gr.chain_window(TWO_STATES, "up", 2000).unavailability > 0


def test_a_curve_that_the_time_limit_cuts_short_is_a_lower_bound():
    result = gr.chain_window(TWO_STATES, "up", at=0, start="down", time_limit=1e-9)
    assert (result.exact, result.lower, result.upper) == (False, 0, 1)
    assert "ended the curve at a window of 0" in result.warnings[0]
