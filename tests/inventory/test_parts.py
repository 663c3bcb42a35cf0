"""Folders of mixed files, the sheets of a workbook, and the name that a source is known by."""

import datetime
from pathlib import Path

import pytest
from inventories import write_ods, write_xlsx

import graphrel as gr

LINKS = "id,from,to,probability,srlgs\nab,a,b,0.9,\n"
SITES = [["id", "availability"], ["a", 0.5], ["b", 1.0]]
SERVICES = [["id", "source", "target", "route", "sla"], ["s", "a", "b", "ab", 0.99]]


def test_a_workbook_beside_a_csv_file(write, tmp_path):
    write(LINKS)
    write_xlsx(tmp_path / "sites.xlsx", {"Sheet1": SITES, "Sheet2": []})
    net = gr.read(tmp_path)
    assert (net.sites.availability.tolist(), net.warnings) == ([0.5, 1], ())
    assert (
        gr.read(tmp_path / "links.csv", sites=tmp_path / "sites.xlsx").sites.availability[0] == 0.5
    )


def test_any_mix_of_files(write, tmp_path):
    write_xlsx(
        tmp_path / "Links.xlsx", {"x": [["id", "from", "to", "srlgs"], ["ab", "a", "b", "d"]]}
    )
    write_ods(tmp_path / "services.ods", {"notes": [["hello"]], "Services": SERVICES})
    write('[{"id": "d", "probability": 0.8}]', "srlgs.json")
    write(b"PAR1", "sites.parquet")
    net = gr.read(tmp_path)
    assert (net.groups.probability.tolist(), net.services.route) == ([0.8], (("ab",),))
    assert "did not read sites.parquet" in net.doubts[0]


def test_a_csv_file_goes_before_the_workbook_of_its_name(write, tmp_path):
    write(LINKS)
    write_xlsx(tmp_path / "links.xlsx", {"x": [["id", "from", "to", "prob"], ["x", "a", "b", 1]]})
    net = gr.read(tmp_path)
    assert net.link_ids == ("ab",)
    assert "--links links.xlsx" in net.warnings[0]
    assert gr.read(tmp_path, links="links.xlsx").link_ids == ("x",)


def test_services_in_a_sheet(tmp_path):
    links = [line.split(",") for line in LINKS.split()]
    path = write_xlsx(tmp_path / "n.xlsx", {"Links": links, "Services": SERVICES})
    assert gr.read(path).services.sla.tolist() == [0.99]
    write_xlsx(path, {"Links": links, "Sold": SERVICES, "Services": [["id", "price"], ["x", 5]]})
    assert gr.read(path, services="Sold").services.ids == ("s",)
    assert any("Services was left out" in warning for warning in gr.read(path).warnings)


def test_time_cells(tmp_path):
    net = gr.read(Path(__file__).parents[1] / "cases" / "time-cell.xlsx")
    assert net.links.probability.tolist() == [8760 / 8764]
    rows = [["from", "to", "MTBF", "MTTR"], ["a", "b", 8760, datetime.timedelta(hours=36.5)]]
    assert gr.read(write_xlsx(tmp_path / "n.xlsx", {"x": rows})).links.mttr_hours[0] == 36.5


@pytest.mark.parametrize("before", ["", "a,c,0.9\n", "Our links\n\n"])
def test_a_short_last_row_in_a_small_file(before, write):
    header = "from,to,probability\n"
    text = (header + before if "," in before else before + header) + "a,b"
    with pytest.raises(gr.InputError, match="stops in the middle of row"):
        gr.read(write(text), 0.9)
    assert "a--b" in gr.read(write(f"{text}\n"), 0.9).link_ids
    assert "a--b" in gr.read(write(f"{text},0.9\n# the end"), 0.9).link_ids


@pytest.mark.parametrize("within", ["", "links.csv"])
def test_a_repointed_symlink_is_one_source(within, write, tmp_path):
    current, names = tmp_path / "current", set()
    for month in ("may", "june"):
        (tmp_path / month).mkdir()
        write(LINKS, f"{month}/links.csv")
        current.unlink(missing_ok=True)
        current.symlink_to(month)
        names.add(gr.read(current / within).source)
        names.add(gr.read(tmp_path / month / ".." / "current" / within).source)
    assert len(names) == 1
