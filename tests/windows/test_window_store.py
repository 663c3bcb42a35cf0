import json

import pytest

import graphrel as gr
from graphrel.examples import GERMANY

CHAIN = {"up": {"up": 0.9, "down": 0.1}, "down": {"up": 0.4, "down": 0.6}}


@pytest.fixture
def demo(store):
    store.sync("demo", gr.read(GERMANY))
    return store


def stored_curve(store, name):
    rows = store.query("window_curve", {"network": "demo", "name": name})
    assert [row["retries"] for row in rows] == list(range(len(rows)))
    return [row["availability"] for row in rows]


def test_each_command_writes_its_curve(demo, cli, tmp_path):
    (tmp_path / "chain.csv").write_text(",up,down\nup,0.9,0.1\ndown,0.4,0.6\n")
    for command in [
        ["route", "demo", "Berlin", "Munich"],
        ["bfs", "demo", "--root", "Berlin", "--runs", 100],
        ["chain", tmp_path / "chain.csv", "--up", "up", "--network", "demo"],
    ]:
        result = json.loads(cli("window", *command, "--json").stdout)
        assert stored_curve(demo, f"window_{command[0]}") == result["details"]["availability"]
    [root] = demo.query("MATCH (s:WindowBfs:WindowRoute) RETURN s.id, s.window_bfs_distance")
    assert list(root.values()) == ["Berlin", 0]


def test_a_cypher_client_gives_a_chain_as_json_text(demo, cli):
    demo.query(
        "CREATE (:Request {network: 'demo', analysis: 'window chain', name: 'asked', "
        "transitions: $chain, up: ['up'], window: 2})",
        {"chain": json.dumps(CHAIN)},
        write=True,
    )
    cli("worker", "--once")
    assert stored_curve(demo, "asked") == pytest.approx([0.8, 0.88, 0.928])


def test_a_new_repair_time_of_a_group_is_picked_up_by_refresh(demo, cli):
    cli("window", "route", "demo", "Berlin", "Munich")
    before = stored_curve(demo, "window_route")
    demo.query("MATCH (g:SRLG) SET g.mttr_hours = 1", write=True)
    cli("refresh", "demo")
    after = stored_curve(demo, "window_route")
    assert after[0] == pytest.approx(before[0], abs=1e-15)
    assert after[1] > before[1]
