import networkx as nx
import numpy as np
import pytest
from networks import network

import graphrel as gr
from graphrel.report.page.drawing import draw
from graphrel.report.page.layout import WIDTH


def drawn(links, **places):
    """The drawing, and each site's point. Every site has one of its own, inside the frame."""
    sites = {
        site: dict(zip(("latitude", "longitude"), place, strict=False))
        for site, place in places.items()
    }
    net = network([(a, b, 0.99) for a, b in links], sites=sites)
    drawing = draw(net)
    points = drawing.layout.points
    assert ((points > 0) & (points < (WIDTH, drawing.layout.height))).all()
    assert drawing.layout.elbow_room.min() > 1
    return drawing, dict(zip(net.site_ids, points, strict=True))


def test_north_is_up_and_a_kilometre_is_as_long_both_ways():
    _, at = drawn(["ab", "ac"], a=(59.5, 10), b=(60.5, 10), c=(59.5, 12))
    assert at["a"][1] - at["b"][1] == pytest.approx(at["c"][0] - at["a"][0])
    assert at["b"][1] < at["a"][1]


def test_neighbours_across_the_date_line_stay_neighbours():
    drawing, at = drawn(["ab", "bc"], a=(-37, 175), b=(-18, 178), c=(-14, -172))
    assert at["a"][0] < at["b"][0] < at["c"][0]
    assert "180°" in [name for _, name in drawing.backdrop.meridians]
    assert drawing.remarks == []


def test_a_ring_round_the_globe_leaves_at_the_edges_once():
    drawing, _ = drawn(["ab", "bc", "cd", "da"], a=(0, -135), b=(9, -45), c=(0, 45), d=(9, 135))
    assert sorted(link.path.count("M") for link in drawing.links) == [1, 1, 1, 2]
    assert "comes back at the other" in drawing.remarks[0]


def test_parallel_links_have_paths_of_their_own():
    drawing, _ = drawn(["ab", "ba", "ab"])
    assert len({link.path for link in drawing.links}) == 3


def test_sites_that_lack_or_share_coordinates_are_placed_and_owned_up_to():
    places = {"a": (50, 8), "b": (52, 12), "c": (52, 12), "d": (48, 12)}
    drawing, at = drawn(["am", "md", "bc", "cd", "xy"], **places, lone=())
    assert drawing.remarks[0].endswith(
        "4 without coordinates and 1 with the coordinates of another."
    )
    assert at["m"] == pytest.approx((at["a"] + at["d"]) / 2)
    assert min(at["x"][1], at["lone"][1]) > at["d"][1]


@pytest.mark.parametrize("places", [{}, {"a": (50, 8)}, dict.fromkeys("abc", (0, 0))])
def test_without_enough_coordinates_it_is_a_diagram(places):
    drawing, _ = drawn(["ab", "bc"], **places)
    assert "not a map" in drawing.remarks[0]


def test_a_diagram_unfolds_a_grid_and_parts_the_leaves_of_a_star():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8))
    _, at = drawn([*grid.edges, *(("hub", f"leaf{number}") for number in range(9))])
    lengths = [np.linalg.norm(at[str(a)] - at[str(b)]) for a, b in grid.edges]
    assert max(lengths) < 1.3 * min(lengths)


def test_a_single_site_is_drawn():
    net = gr.Network.from_networkx(nx.empty_graph(1))
    assert [site.label.text for site in draw(net).sites] == ["0"]
