"""A graph that is already in Neo4j, mapped by graphrel.toml."""

import json

import pytest
from graphs import dump, ring

import graphrel as gr

GRAPH = """
CREATE (a:Router {hostname: 'a', uptime: 0.99, since: date('2020-01-01')}),
  (b:Router:Edge {hostname: 'b', id: 17}), (c:`Core Switch` {hostname: 'c'}), (x:Customer),
  (a)-[:FIBRE {avail: 0.9, ducts: ['d']}]->(b), (b)-[:FIBRE {avail: 0.8}]->(a),
  (b)-[:FIBRE {avail: 0.7, circuit: 'bc', ducts: 'd'}]->(c), (a)-[:FIBRE {km: 90000}]->(c),
  (a)-[:PEERS]->(c), (x)-[:FIBRE]->(a), (:Duct {code: 'd', p: 0.95})
"""
CONFIG = """
[networks.core.graph]
site_labels = ["Router", "Core Switch"]
link_types = "FIBRE"
srlg_labels = ["Duct"]
site = { id = "hostname", availability = "uptime" }
link = { id = "circuit", availability = "avail", length_km = "km", srlgs = "ducts" }
srlg = { id = "code", probability = "p" }
"""


@pytest.fixture
def config(store, tmp_path, monkeypatch):
    store.query(GRAPH, write=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graphrel.toml").write_text(CONFIG)
    return tmp_path / "graphrel.toml"


def test_three_analyses_in_place_leave_the_graph_as_it_was(store, config, cli):
    before = dump(store)
    route = json.loads(cli("lightpath", "core", "b", "a", "--json").stdout)
    assert route["value"] == pytest.approx(0.99 * 0.9 * 0.95)
    marked = "MATCH (:Lightpath)-[l:FIBRE {lightpath: true}]->(:Lightpath) RETURN l.avail AS p"
    assert store.query(marked) == [{"p": 0.9}]
    printed_query = cli("lightpath", "core", "--all-pairs").stdout.splitlines()[-1]
    assert len(store.query(printed_query)) == 3
    cli("risks", "core")
    cli("sources", "core", "-k", 1)
    assert store.query("MATCH (g:Duct) RETURN g.risks_gain > 0 AS has") == [{"has": True}]
    shown = json.loads(cli("show", "core", "--json").stdout)
    assert (shown["sites"], shown["links"]) == (3, 4)
    assert [result["stale"] for result in shown["results"]] == [False] * 4
    cli("drop", "core", "--yes")
    assert dump(store) == before


def test_edits_in_place_make_results_stale(store, config, cli):
    cli("lightpath", "core", "a", "c")
    store.query("MATCH (g:Duct) SET g.p = 0.5", write=True)
    assert "STALE" in cli("show", "core").stdout
    cli("refresh", "core")
    assert "STALE" not in cli("show", "core").stdout


def test_the_users_labels_and_properties_are_never_written(store, config, cli):
    for name in ("edge", "router", "avail", "customer"):
        cli("lightpath", "core", "a", "b", "--name", name, exit_code=2)
    with gr.connect() as mapped, pytest.raises(gr.InputError, match="nothing to sync"):
        mapped.sync("core", ring(3))
    store.query("CREATE (:Network {name: 'core'})", write=True)
    assert "is not graphrel's" in cli("drop", "core", "--yes", exit_code=2).stderr


def test_a_misspelt_property_is_reported(config, cli):
    config.write_text(CONFIG.replace('"uptime"', '"uptim"'))
    assert "No site has the property 'uptim'" in cli("show", "core").stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("site_labels", "site_label", "Did you mean 'site_labels'"),
        ('link_types = "FIBRE"', "", "link_types is missing"),
        ("length_km =", "length =", "Did you mean 'length_km'"),
        ('"FIBRE"', "'FIBRE`]->() DETACH DELETE s //'", "backtick"),
        ('"FIBRE"', "'FIBRE\\u0060'", "backslash"),
        ('"Router", "Core Switch"', '"Ruter"', "nothing matches (:Ruter)"),
    ],
)
def test_a_bad_mapping_names_its_cause(config, cli, old, new, message):
    config.write_text(CONFIG.replace(old, new))
    assert message in cli("show", "core", exit_code=2).stderr


def test_a_graph_in_place_is_read_by_the_rules_of_a_file(store, tmp_path, monkeypatch, cli):
    store.query(
        "UNWIND ['a', 'b', 'c'] AS id CREATE (:Pop {id: id}) WITH count(*) AS sites "
        "UNWIND [['a', 'b', 'active'], ['b', 'c', 'active'], ['a', 'c', 'planned']] AS row "
        "MATCH (s:Pop {id: row[0]}), (t:Pop {id: row[1]}) "
        "CREATE (s)-[:SPAN {p: 0.9, miles: 10, step: row[2]}]->(t), "
        "(t)-[:SPAN {p: 0.9, miles: 10, step: row[2]}]->(s)",
        write=True,
    )
    monkeypatch.chdir(tmp_path)

    def configure(settings=""):
        (tmp_path / "graphrel.toml").write_text(
            f'[networks.n]\n{settings}\n[networks.n.graph]\nsite_labels = "Pop"\n'
            'link_types = "SPAN"\n'
            'link = { probability = "p", length_km = "miles", status = "step" }'
        )

    def value(*options):
        return json.loads(cli("reliability", "n", "--json", *options).stdout)["value"]

    configure("strict = true")
    assert "both directions" in cli("reliability", "n", exit_code=2).stderr
    assert value("--both-ways", "two", "--name", "two") == pytest.approx(0.99**2)
    configure('both_ways = "one"')
    assert value("--strict") == pytest.approx(0.9**2)
    keep = ["--keep", "step=active", "--keep", "step=planned"]
    assert value(*keep, "--name", "kept") == pytest.approx(0.972)
    with gr.connect() as mapped:
        net = mapped.load("n")
        assert net.links.length_km.tolist() == pytest.approx([16.09344] * 2)
        mapped.write("n", gr.plan(net, budget=100))
        assert not any(result.stale for result in mapped.results("n").values())
    marked = "MATCH ()-[l {plan: true}]->() RETURN l.step AS step"
    assert store.query(marked) == [{"step": "planned"}] * 2
