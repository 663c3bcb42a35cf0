import json

import pytest

import graphrel as gr
from graphrel.examples import GERMANY

OF_RESULT = {"network": "backbone", "name": "answer"}


@pytest.fixture
def backbone(store):
    store.sync("backbone", gr.read(GERMANY))
    return store.load("backbone")


def hops(sites, links):
    return list(zip(range(1, len(sites)), sites, sites[1:], links, strict=False))


def hops_in(rows):
    return [(row["hop"], row["from"], row["to"], row["link"]) for row in rows]


def test_route_on_kdl_is_found_written_and_queried(store, cli, data):
    net = gr.read(data / "topology-zoo/Kdl.gml", default_probability=0.999)
    store.sync("backbone", net)
    result = json.loads(cli("lightpath", "backbone", 0, 700, "--name", "answer", "--json").stdout)
    names = [net.sites.name[net.find_site(site)] for site in result["sites"]]
    assert hops_in(store.query("route", OF_RESULT)) == hops(names, result["links"])


def test_working_and_backup_are_told_apart(store, backbone):
    result = gr.protected_pair(backbone, "Kiel", "Munich")
    store.write("backbone", result, name="answer")
    rows = store.query("protected_pair", OF_RESULT)
    assert [row["link"] for row in rows] == result.links
    for route in ("working", "backup"):
        expected = hops(list(result.site_figures[f"{route}_hop"]), result.details[route])
        assert hops_in(row for row in rows if row["route"] == route) == expected


def test_all_pairs_become_relationships_once(store, backbone):
    result = gr.all_pairs(backbone)
    for _ in range(2):
        assert store.write("backbone", result, name="answer").routes == 435
    weakest = sorted(result.details["routes"], key=lambda route: route["probability"])[:20]
    assert [
        (row["probability"], row["sites"]) for row in store.query("best_routes", OF_RESULT)
    ] == [(route["probability"], route["sites"]) for route in weakest]
