import math
import random

import pytest
from connectivity_oracle import Oracle
from networks import network

import graphrel as gr
from graphrel.algorithms.connectivity.same_links import merge_groups
from graphrel.analyses.events import failure_model


def with_twin_groups(seed):
    """Five groups on two sets of links. Some are certain, and some also hold a spur."""
    rng = random.Random(seed)
    pairs = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)]
    sets = [set(rng.sample(range(5), rng.randint(1, 3))) for _ in range(2)]
    members = {f"g{i}": rng.choice(sets) | ({5} if rng.random() < 0.3 else set()) for i in range(5)}
    links = [
        (*pair, rng.uniform(0.5, 1), {"srlgs": [g for g in members if link in members[g]]})
        for link, pair in enumerate(pairs)
    ]
    return network(links, {g: rng.choice([0, 1, *[rng.uniform(0.5, 1)] * 8]) for g in members})


@pytest.mark.parametrize("seed", range(12))
def test_each_merged_group_keeps_its_own_figures(seed):
    net, terminals = with_twin_groups(seed), ["1", "3"] if seed % 2 else None
    oracle, result = Oracle(net, terminals), gr.risks(net, terminals)
    assert gr.reliability(net, terminals).value == pytest.approx(oracle.reliability(), abs=1e-13)
    for group, birnbaum in result.details["srlgs"]["birnbaum"].items():
        assert birnbaum == pytest.approx(oracle.birnbaum(("srlg", group)), abs=1e-13)


@pytest.mark.parametrize("seed", range(12))
def test_groups_merge_exactly_when_they_have_the_same_links(seed):
    model = failure_model(with_twin_groups(seed))
    merged = merge_groups(model)

    def links_of(model):
        groups = range(model.group_count)
        return [tuple(model.member_links[model.group_index == group]) for group in groups]

    old, new = links_of(model), links_of(merged.model)
    assert sorted(new) == sorted(set(old))
    for group, into in enumerate(merged.into):
        rest = [model.group_probability[g] for g in range(5) if old[g] == old[group] and g != group]
        works = math.prod(rest) * model.group_probability[group]
        assert new[into] == old[group]
        assert merged.others[group] == pytest.approx(math.prod(rest))
        assert merged.model.group_probability[into] == pytest.approx(works)
        assert merged.fails[into] == pytest.approx(1 - works)


def test_two_fibres_in_the_same_forty_ducts():
    def ring(ducts):
        shared = {"srlgs": list(ducts)}
        return network(
            [(i, (i + 1) % 6, 0.99, shared if i % 3 == 0 else {}) for i in range(6)], ducts
        )

    forty, one = ring({f"duct{i}": 0.9 for i in range(40)}), ring({"duct": 0.9**40})
    for analysis in (gr.reliability, gr.risks, gr.mst_reliability):
        result = analysis(forty, time_limit=1)
        assert result.exact
        assert result.value == pytest.approx(Oracle(one, None).reliability(), rel=1e-12)
