"""Input above the limits is refused before it costs time or memory."""

import json
import runpy
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from inventories import ods_row, write_ods, write_xlsx

import graphrel as gr
from graphrel.inventory.formats import archives
from graphrel.inventory.tables import files


def test_file_size(tmp_path):
    with (path := tmp_path / "links.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(gr.InputError, match="over the limit of 500 MB"):
        gr.read(path)


def test_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 1_000_000)
    path = write_xlsx(tmp_path / "n.xlsx", {"links": [["from", "to"], ["a", "b"]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 2_000_000)
    with pytest.raises(gr.InputError, match="unpacks to 2 MB"):
        gr.read(path)


def test_a_text_counts_as_often_as_it_is_used(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 1_000_000)
    text = "x" * 20_000
    with zipfile.ZipFile(xlsx := tmp_path / "n.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{text}</t></si></sst>")
        cells = '<c t="s"><v>0</v></c>' * 100
        archive.writestr("xl/worksheets/sheet1.xml", f"<sheetData><row>{cells}</row></sheetData>")
    row = ods_row([text], 'table:number-rows-repeated="100"')
    for path in (xlsx, write_ods(tmp_path / "n.ods", {"links": [row]})):
        with pytest.raises(gr.InputError, match="unpacks to 2 MB"):
            gr.read(path)


def test_a_stray_cell_far_away(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "n.xlsx")
    wide = ods_row([("x", 'table:number-columns-repeated="16384"')])
    write_ods(
        tmp_path / "n.ods", {"links": [ods_row([], 'table:number-rows-repeated="9999"'), wide]}
    )
    for name in ("n.xlsx", "n.ods"):
        with pytest.raises(gr.InputError, match=r"column 16,384 .* limit of 20,000,000 cells"):
            gr.read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("n.json", '{"edges": ' + "[" * 100_000),
        ("n.gml", "graph [ " + "a [ " * 100_000),
        ("n.graphml", "<graphml>" + "<a>" * 100_000),
    ],
    ids=["JSON", "GML", "XML"],
)
def test_nesting(name, text, write):
    with pytest.raises(gr.InputError, match="nested over the limit of 50"):
        gr.read(write(text, name))


def test_brackets_in_text_are_no_nesting(write):
    edge = {"source": '\\"' + "[" * 100, "target": "b"}
    assert (
        gr.read(write(json.dumps({"edges": [edge]}), "n.json"), 0.9).site_ids[0] == edge["source"]
    )


@pytest.mark.parametrize("root", ["<graphml>&a;</graphml>", "<networkStructure>&a;"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities(root, encoding, write):
    text = f'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "text">]>{root}'
    with pytest.raises(gr.InputError, match="declares XML entities"):
        gr.read(write(text.encode(encoding), "n.xml"))


def test_columns(write):
    names = [f"c{number}" for number in range(1000)]
    edges = [{"source": 1, "target": 2, name: 1} for name in names]
    for path in (write(",".join(["from", "to", *names])), write(json.dumps({"edges": edges}), "n")):
        with pytest.raises(gr.InputError, match=r"1,002 .* over the limit of 1,000"):
            gr.read(path)


def test_the_benchmark_runs(monkeypatch, capsys):
    folder = Path(__file__).parents[2] / "benchmarks"
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "argv", ["inventory.py", "--quick"])
    runpy.run_path(str(folder / "inventory.py"), run_name="__main__")
    assert "| CSV |" in capsys.readouterr().out
