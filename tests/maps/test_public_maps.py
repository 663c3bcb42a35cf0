"""Operators' real maps. The figures are geodesic lengths and counts, taken by other means."""

import itertools

import pytest
from maps.drawn import cases, members

import graphrel as gr

# The file, its sites' file, its points, its lines, and the kilometres of its live links.
MAPS = [
    ("ofds/example-0.3", None, 2, 1, 244),
    ("ofds/example-0.3/network-package.json", None, 2, 1, 244),
    ("ofds/south-africa.json", None, 123, 134, 9967),
    ("ofds/south-africa-spans.geojson", "ofds/south-africa-nodes.geojson", 123, 134, 9967),
    ("ofds/south-africa-spans.geojson", None, 123, 134, 9967),
    ("ofds/nigeria-mtn.json", None, 123, 148, 10808),
    ("ofds/nigeria-phase3.json", None, 93, 115, 8767 + 835),  # six spans end at junctions
    ("ofds/new-zealand.json", None, 45, 56, 6061),
    ("watra/BFA_lines.geojson", "watra/BFA_nodes.geojson", 50, 58, 4295),
    ("watra/SEN_lines.geojson", "watra/SEN_nodes.geojson", 51, 71, 4280 - 45),  # two live loops
    ("watra/NGA_lines.geojson", "watra/NGA_nodes.geojson", 297, 284, 12534),
    ("watra/SLE.kmz", None, 51, 49, 1574),
]


@pytest.mark.parametrize(("file", "sites", "points", "lines", "km"), MAPS)
def test_counts_and_lengths(data, file, sites, points, lines, km):
    net = gr.read(data / file, sites=sites and data / sites, pass_through="ignore")
    junctions = net.sites.properties.get("junction", ()).count(True)
    assert len(net.sites) - junctions == points
    assert len(net.links) + len(net.planned) + sum(net.skipped.values()) == lines
    assert net.links.length_km.sum() == pytest.approx(km, abs=1)


@pytest.mark.parametrize(
    ("name", "pairs"), [("south-africa", 1), ("nigeria-mtn", 2), ("new-zealand", 0)]
)
def test_close_pairs(data, name, pairs):
    groups = members(gr.read(data / f"ofds/{name}.json", corridor_metres=50)).values()
    assert (
        len({two for links in groups for two in itertools.combinations(sorted(links), 2)}) == pairs
    )


def test_a_map_without_topology_comes_out_in_one_piece(data):
    net = gr.read(data / "watra/SLE.kmz")
    unlinked = {site for case, site in cases(net) if case == "site without a link"}
    assert unlinked == {"Youyi Building", "Tower Hill"}  # no line comes near them
    figures = gr.reach(net, ["Lumley"]).site_figures["availability"]
    assert {site for site, figure in figures.items() if figure < 0.99} == unlinked


@pytest.mark.parametrize(("file", "sites"), [each[:2] for each in MAPS[2::3]])
def test_from_sync_to_reach_to_a_page(data, store, cli, tmp_path, file, sites):
    options = ["--corridor-metres", 50, *(["--sites", data / sites] if sites else [])]
    cli("sync", "n", data / file, *options)
    net = store.load("n")
    cli("reach", "n", "--hub", net.site_ids[net.links.ends[0, 0]])
    result = store.results("n")["reach"]
    assert result.exact and result.site_figures["availability"].keys() == set(net.site_ids)
    gr.write_report(net, {"reach": result}, page := tmp_path / "page.html")
    assert "Natural Earth" in page.read_text("utf-8")
