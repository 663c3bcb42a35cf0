"""The commands, what they write to Neo4j, and the cookbook queries that read it."""

import json

import pytest

import graphrel as gr
from graphrel.examples import GERMANY


def test_sources_prints_the_placement(cli):
    options = ["-k", 2, "--fixed", "Berlin", "--candidate", "Ulm", "--candidate", "Dresden"]
    shown = cli("sources", GERMANY, *options, "--weight", "customers")
    assert "2 superior sources: Berlin (fixed), Ulm" in shown.stdout
    assert "of 58,500 customers reached" in shown.stdout
    assert "The network is a mesh" in shown.stderr
    assert "Least reach: 99." in cli("sources", GERMANY, "--objective", "min").stdout


def test_a_core_that_cannot_exist_is_no_answer(cli):
    refused = cli("core", GERMANY, "--leaves", 3, "--diameter", 1, exit_code=1)
    assert "The most leaves possible for that diameter is 2" in refused.stderr
    assert "leaves is 1" in cli("core", GERMANY, "--leaves", 1, "--diameter", 4, exit_code=2).stderr


def test_a_result_goes_stale_with_its_weight_alone(store, cli):
    store.sync("demo", gr.read(GERMANY))
    cli("sources", "demo", "--name", "plain")
    cli("sources", "demo", "--name", "weighted", "--weight", "customers")
    cli("core", "demo", "--leaves", 2, "--diameter", 3, "--weight", "customers")
    graph = gr.read(GERMANY).to_networkx()
    graph.nodes["Kiel"]["customers"] = 10**6
    store.sync("demo", gr.Network.from_networkx(graph))
    stale = {row["name"]: row["stale"] for row in store.query("results", {"network": "demo"})}
    assert stale == {"core": True, "plain": False, "weighted": True}


@pytest.mark.parametrize("name", ["Forthnet", "Carnet", "Cogentco", "Kdl"])
def test_public_networks_are_written_and_read_back(name, data, store, cli):
    store.sync("zoo", gr.read(data / "topology-zoo" / f"{name}.graphml", default_probability=0.999))

    def read(query, result_name):
        return store.query(query, {"network": "zoo", "name": result_name})

    values = []
    for k in (1, 2, 5):
        result = json.loads(cli("sources", "zoo", "-k", k, "--time-limit", 2, "--json").stdout)
        values.append(result["value"])
        assert [row["id"] for row in read("sources", "sources")] == result["sites"]
        labelled = store.query("MATCH (s:Sources) RETURN s.id AS id ORDER BY id")
        assert [row["id"] for row in labelled] == sorted(result["sites"])
        weakest = sorted(result["site_figures"]["reach"].values())[:20]
        assert [row["reach"] for row in read("least_reached", "sources")] == weakest
    assert values == sorted(values)

    core = json.loads(cli("core", "zoo", "--leaves", 3, "--diameter", 8, "--json").stdout)
    assert sorted(row["link"] for row in read("core_links", "core")) == sorted(core["links"])
    assert read("least_reached", "core")[0]["reach"] == min(core["site_figures"]["reach"].values())
