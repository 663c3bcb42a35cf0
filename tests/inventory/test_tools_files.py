"""Files as GNPy, yEd, Gephi and Neo4j save them."""

import json
from pathlib import Path

import pytest
from inventories import contents, write_xlsx

import graphrel as gr

CASES = Path(__file__).parents[1] / "cases"
SPANS = ["Node A", "Node Z", "Distance (km)", "Fiber type"]
NODES = [["City", "Type"], ["A", "ROADM"], ["x", "ILA"], ["B", "ROADM"], ["C", "ROADM"]]


def case(name):
    return (CASES / name).read_text("utf-8")


@pytest.mark.parametrize("split", ["_(1/2)", "_(10/12)_(1/2)"])
def test_gnpy_split_fibres_keep_their_cable(split, write):
    net = gr.read(write(case("gnpy-split-fibre.json").replace("_(1/2)", split), "n.json"))
    assert net.links.properties["cables"] == (["K1"], ["K1"], ["K2"])
    [doubt] = net.doubts
    assert "K1" in doubt


def test_every_result_counts_a_line_with_no_way_back():
    result = gr.reliability(gr.read(CASES / "gnpy-one-way.json"))
    assert any("no way back" in warning for warning in result.warnings)


def test_gnpy_in_yang_form(write):
    net = gr.read(CASES / "gnpy-yang.json")
    assert (net.link_ids, net.links.length_km.tolist()) == (("Mill--Quay",), [50])
    text = case("gnpy-yang.json").replace('"type": "', '"type": "gnpy-network-topology:')
    request = write(f'{{"gnpy-api:api": {text}}}', "request.json")
    assert contents(gr.read(request)) == contents(net)


def test_gnpy_types_as_typed(write):
    net = gr.read(write(case("gnpy-yang.json").replace('"Roadm"', '" ROADM "', 1), "n.json"))
    assert (net.link_ids, net.doubts) == (("Mill--Quay",), ())
    net = gr.read(write(case("gnpy-yang.json").replace('"Fiber"', '"Fibre"', 1), "n.json"))
    assert "the type of 'f1' is none of GNPy's" in net.doubts[0]


def test_gnpy_workbook_with_an_availability():
    assert gr.read(CASES / "gnpy-availability.xlsx").links.probability.tolist() == [0.95]


def gnpy_workbook(tmp_path, headers, *cells, nodes=NODES):
    ends = [["A", "x", 10, ""], ["x", "B", 20, ""], ["B", "C", 5, ""]]
    rows = [SPANS + headers, *(span + own for span, own in zip(ends, cells, strict=True))]
    return write_xlsx(tmp_path / "n.xlsx", {"Nodes": nodes, "Links": rows})


def test_gnpy_spans_are_in_series(tmp_path, write):
    headers = ["Uptime (%)", "SRLG", "Cost", "Owner"]
    path = gnpy_workbook(tmp_path, headers, [90, "d", 1, "us"], [80, "e|d", 2, "them"], [70])
    net = gr.read(path, srlgs=write("id,probability\nd,0.9\ne,0.9\n", "ducts.csv"))
    assert net.links.probability.tolist() == pytest.approx([0.72, 0.7])
    assert (net.links.srlgs, net.links.cost[0]) == ((("d", "e"), ()), 3)
    assert net.links.properties == {"Owner": (["us", "them"], None)}

    path = gnpy_workbook(tmp_path, ["MTBF (days)", "MTTR"], [100, 24], [50, 12], [10, 1])
    net = gr.read(path)
    assert net.links.probability.tolist() == pytest.approx([(100 / 101) ** 2, 240 / 241])
    assert net.links.mtbf_hours.tolist() == pytest.approx([800, 240])


def test_gnpy_spans_that_disagree(tmp_path):
    with pytest.raises(gr.InputError, match="row 3: the span has no probability"):
        gr.read(gnpy_workbook(tmp_path, ["Availability"], [0.9], [], [0.9]))
    with pytest.raises(gr.InputError, match="differ in Status"):
        gr.read(gnpy_workbook(tmp_path, ["Status"], ["active"], ["planned"], []))
    net = gr.read(gnpy_workbook(tmp_path, ["Status"], ["active"], ["active"], ["planned"]))
    assert (net.link_ids, net.planned.ids) == (("A--B",), ("B--C",))
    net = gr.read(gnpy_workbook(tmp_path, ["Availability"] * 2, [0.9], [0.9, 0.9], [0.9, 0.8]))
    assert "row 4: Availability differs on the way back" in net.doubts[0]


def test_gnpy_nodes_with_an_availability(tmp_path):
    added = ["Availability", 0.9, 0.8, None, 0.7]
    added = ["Availability", 0.9, 0.8, None, 0.7]
    nodes = [[*row, own] for row, own in zip(NODES, added, strict=True)]
    net = gr.read(gnpy_workbook(tmp_path, [], [], [], [], nodes=nodes))
    assert net.sites.availability.tolist() == [0.9, 1, 0.7]
    assert "the figures of x are not used" in net.doubts[0]


YED = """<graphml><graph edgedefault="directed">
  <node id="n0" yfiles.foldertype="group"><graph id="n0:">
    <node id="n0::n0"/><node id="n0::n1"/><edge id="n0::e0" source="n0::n0" target="n0::n1"/>
  </graph></node>
  <node id="n1"/><edge id="e0" source="n1" target="n0::n0"/>
  <edge id="e1" source="n0::n1" target="n1"/>
</graph></graphml>"""


def test_a_drawings_group_is_no_site(write):
    for path in (CASES / "yed-group.gml", write(YED, "n.graphml")):
        net = gr.read(path, 0.9)
        assert (len(net.site_ids), net.skipped) == (3, {"node is a drawing's group": 1})
        assert gr.reliability(net).value == pytest.approx(0.972)
    net = gr.read(write(YED.replace('target="n1"', 'target="n0"'), "n.graphml"), 0.9)
    assert "edges end at the group n0" in net.doubts[0]


@pytest.mark.parametrize("declared", ["", '<key id="labels" for="node" attr.name="labels"/>'])
def test_neo4js_export(declared, write):
    text = case("neo4j-export.graphml").replace("<graph id", f"{declared}<graph id")
    net = gr.read(write(text, "n.graphml"))
    assert (net.site_ids, net.link_ids) == (("MILL", "QUAY"), ("W-0",))
    assert gr.reliability(net, terminals=["MILL", "QUAY"]).value == pytest.approx(0.99)


def test_neo4js_other_relationships(write):
    owns = '<edge id="e9" source="n0" target="n1" label="OWNS"><data key="label">OWNS</data></edge>'
    path = write(case("neo4j-export.graphml").replace("</graph>", f"{owns}</graph>"), "n.graphml")
    assert any("--keep label=FIBRE" in doubt for doubt in gr.read(path, 0.9).doubts)
    net = gr.read(path, keep=["label=FIBRE"])
    assert (net.link_ids, net.doubts) == (("W-0",), ())


def opposite(ids, probabilities, suffix):
    edges = [
        {"id": id_, "source": a, "target": 1 - a, "probability": probability}
        for a, (id_, probability) in enumerate(zip(ids, probabilities, strict=True))
    ]
    if suffix == "json":
        return json.dumps({"directed": True, "edges": edges})
    blocks = (" ".join(f"{key} {json.dumps(cell)}" for key, cell in e.items()) for e in edges)
    return f"graph [ directed 1 {' '.join(f'edge [ {block} ]' for block in blocks)} ]"


@pytest.mark.parametrize(
    ("ids", "probabilities", "suffix", "value"),
    [
        (["W-0", "W-1"], [0.99, 0.98], "json", 0.9998),
        (["W-0", "W-1"], [0.99, 0.99], "gml", 0.9999),
        ([1, 2], [0.99, 0.98], "gml", 0.9998),
        ([0, 1], [0.99, 0.99], "gml", 0.99),
        (["W-0", "W-0"], [0.99, 0.99], "json", 0.99),
    ],
)
def test_opposite_edges_with_ids(ids, probabilities, suffix, value, write):
    net = gr.read(write(opposite(ids, probabilities, suffix), f"n.{suffix}"))
    assert gr.reliability(net).value == pytest.approx(value)


def test_opposite_edges_in_graphml(write):
    assert gr.reliability(gr.read(CASES / "opposite-circuits.graphml")).value == pytest.approx(
        0.9998
    )
    text = case("opposite-circuits.graphml").replace("0.98", "0.99")
    for own in ("W-0", "W-1"):
        text = text.replace(f'<data key="id">{own}</data>', "")
    assert gr.read(write(text, "n.graphml")).link_ids == ("e0",)
