"""The rules for reading hold for a graph in place, and a stored network keeps its doubts."""

from pathlib import Path

import pytest

import graphrel as gr

CASES = Path(__file__).parents[1] / "cases"
GRAPH = """
CREATE (m:Pop {id: 'Mill'}), (q:Pop {id: 'Quay'}), (f:Pop {id: 'Fort', status: 'planned'}),
  (:Duct {id: 'east', probability: 0.999}), (:Duct {id: 'bridge', probability: 0.99})
FOREACH (ends IN [[m, q], [q, m]] | FOREACH (a IN [ends[0]] | FOREACH (b IN [ends[1]] |
  CREATE (a)-[:FIBRE {
    status: 'Active', length: 42000, length_unit: 'ft', MTTR: duration('PT4H30M'),
    srlgs: ['east'], srlg2: 'bridge'
  }]->(b))))
CREATE (m)-[:FIBRE {status: 'Ceased', prob_failure: 0.001}]->(q),
  (q)-[:FIBRE {status: 'Planned'}]->(f)
"""
CONFIG = """
[networks.core.graph]
site_labels = "Pop"
link_types = "FIBRE"
srlg_labels = "Duct"
link = { length_km = "length" }
"""


def test_a_messy_graph_in_place(store, tmp_path, monkeypatch):
    store.query(GRAPH, write=True)
    monkeypatch.chdir(tmp_path)
    Path("graphrel.toml").write_text(CONFIG)
    with gr.connect() as configured:
        net = configured.load("core")
    between_cuts = 365.25 * 24 / (2.13 * 12.8016 / 1000)
    up = between_cuts / (between_cuts + 4.5) * 0.999 * 0.99
    assert gr.reliability(net).value == pytest.approx(up, abs=1e-12)
    assert ["folded into one link" in doubt for doubt in net.doubts] == [True]


@pytest.mark.parametrize("name", ["both-ways.csv", "null-island", "status.csv", "nines.csv"])
def test_a_stored_network_says_what_its_source_did(name, store):
    net = gr.read(CASES / name)
    store.sync("stored", net)
    loaded = store.load("stored")
    assert net.warnings
    assert (loaded.warnings, loaded.doubts) == (net.warnings, net.doubts)
