import re

import networkx as nx
import numpy as np
import pytest
import shapely
from maps.drawn import EVERYWHERE, line, places, point
from networks import network
from pyproj import Transformer

import graphrel as gr
from graphrel.algorithms.geometry.disks import maximal_disks
from graphrel.examples import GERMANY

PUBLISHED = [
    f"{name}_r{radius}"
    for name in ("16_optic_pan_eu", "28_optic_eu", "79_optic_nfsnet")
    for radius in (100, 200)
]


def sets_of(result):
    return {frozenset(region["links"]) for region in result.details["regions"]}


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_sets(data, read_map, name):
    """Their plane is laid on the ground, with ten metres to the unit."""
    text = (data / "regional-srlg" / f"{name}.lgf").read_text()
    nodes, edges, groups = re.split(r"@edges|@srlgs", text)
    at = {
        n: (int(x) / 100, int(y) / 100) for n, x, y in re.findall(r"(\d+)\s+\((\d+),(\d+)\)", nodes)
    }
    links = re.findall(r"(\d+)\s+(\d+)\s+(\d+)", edges)
    net = read_map(*(line(id_, at[a], at[b], source=a, target=b) for a, b, id_ in links))
    published = {frozenset(row.split()) for row in groups.strip().splitlines()}
    assert sets_of(gr.disasters(net, int(name.rpartition("r")[2]) / 100)) == published


@pytest.mark.parametrize("where", EVERYWHERE)
@pytest.mark.parametrize("radius", [1, 6])
def test_no_sampled_disk_cuts_a_set_that_is_missing(where, radius):
    rng, at = np.random.default_rng([len(where), radius]), EVERYWHERE[where]
    headings = rng.uniform(0, 7, (14, 1)) + rng.normal(0, 0.5, (14, 30)).cumsum(axis=1)
    steps = np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    walks = rng.uniform(-15, 15, (14, 1, 2)) + steps.cumsum(axis=1)
    disks, is_whole = maximal_disks([[np.array(places(walk, at))] for walk in walks], 1000 * radius)
    sets, lines = [disk.lines for disk in disks], shapely.linestrings(walks)
    assert is_whole
    assert not any(a < b for a in sets for b in sets)

    centres = shapely.points(rng.uniform(-40, 40, (8000, 1, 2)))
    sampled = np.unique(shapely.dwithin(centres, lines, radius - 0.001), axis=0)
    assert len(sampled) > len(sets)
    assert all(any(set(np.flatnonzero(cut)) <= each for each in sets) for cut in sampled)

    flat = f"+proj=aeqd +lon_0={at[0]} +lat_0={at[1]} +ellps=WGS84 +units=km"
    to_plane = Transformer.from_crs("OGC:CRS84", flat).transform
    for disk in disks:
        centre = shapely.Point(to_plane(disk.longitude, disk.latitude))
        assert shapely.distance(centre, lines[list(disk.lines)]).max() < radius + 0.001


def test_lines_just_a_diameter_apart_end_the_search():
    lines = [[np.array([[0.0, north], [1, north]])] for north in (0.01, -0.01)]
    disks, is_whole = maximal_disks(lines, 1105.7427)
    assert is_whole
    assert set().union(*(disk.lines for disk in disks)) == {0, 1}


@pytest.mark.parametrize("hubs", [None, ["Kiel"], ["Berlin", "Ulm"]])
def test_losses_are_those_of_a_plain_search(hubs):
    net = gr.read(GERMANY)
    result = gr.disasters(net, 60, hubs, "customers", fail=["Kassel", "rhine-valley"])
    graph, regions = net.to_networkx(), result.details["regions"]
    weight = dict(graph.nodes(data="customers"))
    for region in regions:
        left = nx.Graph(
            (a, b)
            for a, b, link in graph.edges(data=True)
            if not (link["id"] in region["links"] or "rhine-valley" in link["srlgs"])
            and "Kassel" not in (a, b)
        )
        pieces = sorted(nx.connected_components(left), key=lambda p: -sum(map(weight.get, p)))
        kept = set().union(*(p for p in pieces if p & set(hubs))) if hubs else pieces[0]
        assert set(region["sites"]) == weight.keys() - kept
        assert region["lost"] == sum(map(weight.get, region["sites"]))
    assert result.value == sum(weight.values()) - max(region["lost"] for region in regions)
    assert (result.links, result.sites) == (regions[0]["links"], regions[0]["sites"])
    assert result.exact and result.lower == result.value == result.upper


def test_a_course_counts_and_not_the_straight_way(read_map):
    sites = point("A", 0, 0), point("B", 100, 0), point("C", 50, 2), point("D", 50, 20)
    bowed = line("bowed", (0, 0), (50, -40), (100, 0))
    result = gr.disasters(read_map(*sites, bowed, line("spur", (50, 2), (50, 20))), 5)
    assert sets_of(result) == {frozenset(["bowed"]), frozenset(["spur"])}


def test_links_without_a_course_or_a_place_are_said():
    at = {site: {"latitude": 50, "longitude": east} for east, site in enumerate("abc")}
    links = [("a", "b", 0.9), ("b", "c", 0.9), ("a", "d", 0.9), ("d", "c", 0.9)]
    result = gr.disasters(network(links, {}, at), 5)
    assert (result.value, result.exact, result.lower, result.sites) == (3, False, 0, ["b"])
    assert "straight" in result.warnings[0] and "No disk cuts 2 links" in result.warnings[1]
    with pytest.raises(gr.InputError, match="No link has a place"):
        gr.disasters(network(links), 5)


def test_a_time_limit_is_said():
    result = gr.disasters(gr.read(GERMANY), 30, time_limit=1e-9)
    assert not result.exact and result.lower == 0 and "time limit" in result.warnings[0]


def test_a_request_is_served_goes_stale_and_shows(store, cli, tmp_path):
    store.sync("n", gr.read(GERMANY))
    request = {"network": "n", "analysis": "disasters", "radius_km": 10, "weight": "customers"}
    store.query("CREATE (q:Request) SET q = $request", {"request": request}, write=True)
    cli("worker", "--once")
    rows = store.query("disaster_links", {"network": "n", "name": "disasters"})
    assert (rows[0]["link"], rows[0]["lost"], rows[0]["cut_by_the_worst"]) == (
        "BER-DRS",
        9200,
        True,
    )
    cli("report", "n", "--output", tmp_path / "page.html")
    assert "near Berlin" in (tmp_path / "page.html").read_text()

    elsewhere = "LINESTRING (13 52, 11.6 52.1)"
    store.query(
        "MATCH ()-[l:LINK {id: 'BER-MAG'}]->() SET l.geometry = $wkt",
        {"wkt": elsewhere},
        write=True,
    )
    cli("refresh", "n")
    assert store.results("n")["disasters"].sites == ["Frankfurt"]
