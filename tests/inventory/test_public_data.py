"""Published networks, against counts that were taken from their files by other means."""

import networkx as nx
import pytest
from inventories import contents

import graphrel as gr
from graphrel.inventory import export

# Sites, links without self-loops, parallel links, components, sites without coordinates.
ZOO = {
    "Abilene": (11, 14, 0, 1, 0),
    "Ai3": (10, 9, 0, 1, 10),
    "Bandcon": (22, 28, 0, 2, 0),
    "Carnet": (44, 43, 0, 1, 3),
    "Cogentco": (197, 245, 2, 1, 11),
    "DialtelecomCz": (193, 151, 0, 56, 15),
    "Forthnet": (62, 62, 0, 1, 2),
    "Garr201201": (61, 89, 14, 1, 13),
    "Geant2012": (40, 61, 0, 1, 3),
    "Interoute": (110, 156, 10, 1, 14),
    "Kdl": (754, 899, 4, 1, 28),
    "Ntt": (47, 216, 153, 16, 0),
    "Uninett2010": (74, 101, 0, 1, 0),
}
NETWORKS = [
    *((f"topology-zoo/{name}", ["gml", "graphml"], counts) for name, counts in ZOO.items()),
    ("sndlib/cost266", ["txt", "xml"], (37, 57, 0, 1, 0)),
    ("sndlib/germany50", ["txt", "xml"], (50, 88, 0, 1, 0)),
    ("sndlib/nobel-eu", ["txt", "xml"], (28, 41, 0, 1, 0)),
    ("sndlib/polska", ["txt", "xml"], (12, 18, 0, 1, 0)),
    ("gnpy/CORONET_CONUS_Topology", ["json"], (75, 99, 0, 1, 0)),
    ("gnpy/CORONET_Global_Topology", ["json"], (100, 136, 0, 1, 0)),  # its lengths are rounded
    ("gnpy/CORONET_Global_Topology", ["xls", "xlsx"], (100, 136, 0, 1, 0)),
    ("gnpy/meshTopologyExampleV2", ["json", "xls"], (5, 6, 0, 1, 0)),
]


@pytest.mark.parametrize(("name", "suffixes", "counts"), NETWORKS, ids=[n for n, *_ in NETWORKS])
def test_counts_in_every_format_and_after_an_export(name, suffixes, counts, data, tmp_path):
    net, *others = (gr.read(data / f"{name}.{suffix}", 0.99) for suffix in suffixes)
    graph = net.to_networkx()
    assert counts == (
        len(graph),
        graph.size(),
        graph.size() - nx.Graph(graph).size(),
        nx.number_connected_components(graph),
        sum(latitude is None for _, latitude in graph.nodes(data="latitude")),
    )
    assert len(net.warnings) - len(net.doubts) == name.endswith("Interoute")
    has_repeats = name.endswith(("Garr201201", "Interoute", "Ntt"))  # edges alike in all respects
    assert ["repeats an earlier one" in doubt for doubt in net.doubts] == [True] * has_repeats
    export(net, tmp_path)
    for other in [*others, gr.read(tmp_path)]:
        assert contents(other) == contents(net)


def test_a_zoo_site_is_found_by_its_id_or_its_label(data):
    net = gr.read(data / "topology-zoo/Abilene.gml")
    assert net.find_site("New York") == net.find_site(0)


def test_a_gnpy_link_is_as_long_as_all_its_spans(data):
    links = contents(gr.read(data / "gnpy/meshTopologyExampleV2.json"))["links"]
    assert links["Lannion_CAS--Lorient_KMA"]["length_km"] == 20 + 50 + 60
