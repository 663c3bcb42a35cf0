import datetime
import re

import pytest
from inventories import contents, example_rows, write_ods, write_xlsx

import graphrel as gr
from graphrel.examples import GERMANY

WRITERS = pytest.mark.parametrize(("save", "name"), [(write_xlsx, "n.xlsx"), (write_ods, "n.ods")])


def typed(cell):
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None


@WRITERS
@pytest.mark.parametrize("cell", [typed, str], ids=["numbers", "numbers as text"])
def test_a_workbook_gives_the_same_network_as_the_folder(save, name, cell, tmp_path):
    titles = {"links": "Links", "sites": "NODES", "srlgs": "Risk groups"}
    sheets = {"Read me": [["Made up"]]} | {
        titles[kind]: [["Backbone"], [None], *([None, *map(cell, row)] for row in rows)]
        for kind, rows in example_rows().items()
    }
    net = gr.read(save(tmp_path / name, sheets))
    assert contents(net) == contents(gr.read(GERMANY))
    assert net.warnings == ()


def test_cells_of_each_type(tmp_path):
    rows = [
        ["id", "from", "to", "availability", "laid", "fibres", "leased"],
        [7, 1, "007", 99.95 / 100, datetime.date(2020, 1, 31), 48, True],
    ]
    net = gr.read(write_xlsx(tmp_path / "n.xlsx", {"Sheet1": rows}))
    assert (net.link_ids, net.site_ids) == (("7",), ("1", "007"))
    assert net.links.probability[0] == 0.9995
    assert repr(net.links.properties) == repr(
        {"laid": ("2020-01-31",), "fibres": (48,), "leased": (True,)}
    )


def test_a_cell_merged_across_rows_holds_for_each(tmp_path):
    links = [["from", "to", "srlgs"], ["a", "b", "duct"], ["b", "c"], ["c", "d"]]
    sheets = {"links": [[None, *row] for row in links], "srlgs": [["id", "prob"], ["duct", 0.9]]}
    net = gr.read(write_xlsx(tmp_path / "n.xlsx", sheets, merge=["D2:D3"]), 0.9)
    assert net.links.srlgs == (("duct",), ("duct",), ())


@pytest.mark.parametrize(
    ("save", "cell", "shown"),
    [
        (write_xlsx, "#N/A", "#N/A"),
        (write_xlsx, "=1-0.001", "#UNCALCULATED!"),
        (write_ods, ("#DIV/0!", 'office:string-value="" calcext:value-type="error"'), "#DIV/0!"),
    ],
)
def test_a_failed_formula_does_not_give_way_to_an_estimate(save, cell, shown, tmp_path):
    rows = [["Title"], [None], ["from", "to", "km", "availability"], ["a", "b", 10.0, cell]]
    with pytest.raises(gr.InputError, match=f"sheet links, row 4: availability is '{shown}'"):
        gr.read(save(tmp_path / "book", {"links": rows}))


def test_a_number_under_a_percent_header_may_be_shown_or_meant(tmp_path):
    rows = [["from", "to", "Unavailability %"], ["a", "b", 0.05]]
    with pytest.raises(gr.InputError, match="only shown as a percentage"):
        gr.read(write_xlsx(tmp_path / "n.xlsx", {"links": rows}))


def test_sheets_with_other_names(tmp_path):
    sheets = {"Strecken": [["from", "to"], ["a", "b"]], "Orte": [["id"], ["a"], ["b"], ["c"]]}
    path = write_xlsx(tmp_path / "n.xlsx", sheets)
    with pytest.raises(gr.InputError, match="choose with --links from Strecken, Orte"):
        gr.read(path, 0.9)
    with pytest.raises(gr.InputError, match=r"no sheet 'Ort'. Did you mean 'Orte'"):
        gr.read(path, 0.9, links="Strecken", sites="Ort")
    assert "did not read Orte" in gr.read(path, 0.9, links="Strecken").warnings[0]
    assert gr.read(path, 0.9, links="Strecken", sites="Orte").site_ids == ("a", "b", "c")


@WRITERS
def test_a_workbook_that_is_cut_off_or_empty(save, name, tmp_path):
    path = save(tmp_path / name, {"links": []})
    with pytest.raises(gr.InputError, match="sheet links is empty"):
        gr.read(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(gr.InputError, match="cannot be read as a workbook"):
        gr.read(path)
