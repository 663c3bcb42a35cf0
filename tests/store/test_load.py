import networkx as nx
import pytest
from graphs import dump, ring
from networks import network

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.store.mapping import GraphMapping


def test_missing_values_do_not_shift_a_column(store):
    links = [(f"s{n}", "hub", 0.9, {"id": n, "cost": n if n % 2 else None}) for n in range(6)]
    store.sync("n", network(links))
    costs = {row["id"]: row.get("cost") for row in store.load("n").links.rows()}
    assert costs == {"0": None, "1": 1, "2": None, "3": 3, "4": None, "5": 5}


@pytest.mark.parametrize("hops", [0, 1, 2, 50])
def test_subgraphs_equal_those_of_networkx(store, hops):
    net = gr.read(GERMANY)
    store.sync("n", net)
    store.sync("other", net)
    whole = net.to_networkx()
    allowed = nx.subgraph_view(
        whole,
        filter_node=lambda site: whole.nodes[site]["customers"] > 450,
        filter_edge=lambda *link: whole.edges[link]["length_km"] < 200,
    )
    conditions = {"where": "s.customers > 450 // comment", "link_where": "l.length_km < 200"}
    for loaded, expected in [
        (store.load("n", **conditions), allowed),
        (store.load("n", around="Ulm", hops=hops), nx.ego_graph(whole, "Ulm", hops)),
        (
            store.load("n", around="Kassel", hops=hops, **conditions),
            nx.ego_graph(allowed, "Kassel", hops),
        ),
    ]:
        assert set(loaded.site_ids) == set(expected)
        assert set(loaded.link_ids) == {id_ for *_, id_ in expected.edges(keys=True)}


def test_around_takes_a_name_too(store):
    store.sync("n", network([(1, 2, 0.9), (2, 3, 0.9)], sites={1: {"name": "Rolla"}}))
    assert set(store.load("n", around="Rolla", hops=1).site_ids) == {"1", "2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "s.x >"}, "--where 's.x >' is not a Cypher condition"),
        ({"link_where": "x.cost > 1"}, "--link-where .* `x` not defined"),
        ({"where": "s.id = 'nowhere'"}, "No site of n meets"),
        ({"around": "s9", "hops": 1}, "no site 's9'. Did you mean"),
        ({"around": "s0"}, "go together"),
        ({"around": "s0", "hops": -1}, "0 or more"),
        ({"where": "true) DETACH DELETE s WITH s WHERE (true"}, "read-only"),
    ],
)
def test_bad_selections(store, options, message):
    store.sync("n", ring(3))
    before = dump(store)
    with pytest.raises(gr.InputError, match=message):
        store.load("n", **options)
    assert dump(store) == before


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("SET l.probability = 1.5", "'l0': probability is 1.5"),
        ("SET l.probability = 'high'", "'l0': probability is 'high', not a number"),
        ("REMOVE l.probability", "no probability"),
        ("SET l.srlgs = ['duct']", "nobody defines the group 'duct'"),
        ("SET s.availability = -1", "'s0': availability is -1"),
        ("SET l.id = 'l1'", "'l1' is used twice"),
        ("CREATE (:Site {network: 'n'})-[:LINK {probability: 1}]->(s)", "id is empty"),
        ("MATCH (n:Network) SET n.format_version = 99", "format 99. Upgrade"),
    ],
)
def test_load_validates_what_people_edited(store, edit, message):
    store.sync("n", ring(3))
    store.query(f"MATCH (s)-[l {{id: 'l0'}}]->() {edit}", write=True)
    with pytest.raises(gr.InputError, match=message):
        store.load("n")


def test_a_link_added_with_cypher_is_analysed_and_marked(store):
    store.sync("n", ring(6))
    store.query("MATCH (a {id: 's0'}), (b {id: 's3'}) CREATE (a)-[:LINK]->(b)", write=True)
    result = gr.lightpath(store.load("n", default_probability=0.95), "s0", "s3")
    assert not store.write("n", result).stale
    assert store.query("MATCH ()-[l {lightpath: true}]->() RETURN l.id AS id") == [{"id": None}]
    assert (result.value, result.links) == (pytest.approx(0.95), ["s0--s3"])


def test_no_plan_scans_other_networks(store):
    store.sync("small", ring(3))
    store.sync("large", ring(2000))
    mapping = GraphMapping("small")
    fragments = {
        "s_is_selected": "true",
        "t_is_selected": "true",
        "link_where": "true",
        "type": "LINK",
    }
    paths = [
        "load/sites",
        "load/links",
        "load/srlgs",
        "load/services",
        "load/link_keys",
        "network/summary",
        "update_links",
    ]
    paths += ["update_nodes", "sync/create_links", "result/label_nodes"]
    paths += [f"result/clear_{kind}s" for kind in mapping.kinds]

    def operators(plan):
        yield plan["operatorType"]
        for child in plan.get("children", []):
            yield from operators(child)

    for path in paths:
        cypher = mapping.statement(path, columns="count(*)", **fragments)
        with store.database.session(write=True) as session:
            parameters = {"network": "small", "rows": [], "name": "x", "label": "X", "nulls": {}}
            plan = session.run(f"EXPLAIN {cypher}", parameters).consume().plan
        assert [op for op in operators(plan) if "Scan" in op] == [], path
