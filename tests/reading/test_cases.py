"""Ordinary files that are easy to misread, each with the figure that `reliability` must give."""

from pathlib import Path

import pytest

import graphrel as gr

CASES = Path(__file__).parents[1] / "cases"
FOLDED = "2 pairs of rows). Each pair was folded into one link"


@pytest.mark.parametrize(
    ("name", "options", "percent", "said"),
    [
        ("both-ways.csv", {}, "99.9702", FOLDED),
        ("both-ways.csv", {"both_ways": "one"}, "99.9702", "row is the way back of another (2)"),
        ("pasted-twice.csv", {}, "99.98", "row 4: this row repeats an earlier one (2 repeated"),
        ("status.csv", {}, "99.0000", "link is decommissioned (1); link is planned (1)"),
        ("status.csv", {"keep": ["status=planned"]}, "99.9000", "not named by --keep (2)"),
        ("in-service.json", {}, "99.0000", "link is not in service (1)"),
        ("second-group", {}, "98.9996", None),
        ("row-per-group", {}, "99.9978", "row 3: the name 'W-1' repeats with another group"),
        ("row-per-group", {"columns": {"links.id": "name"}}, "98.8021", None),
        ("unit-column.csv", {}, "99.9963", None),
        ("mtbf-months.csv", {}, "99.9392", None),
        ("mtbf-months.csv", {"columns": {"mtbf_hours": "MTBF (months)"}}, "99.9392", None),
        ("failure-column.csv", {}, "99.6000", None),
        ("sla.csv", {}, "99.5000", None),
        ("mttf.csv", {}, "99.5000", None),
        ("own-repair-time.csv", {}, "95.54", None),
        ("time-cell.xlsx", {}, "99.9544", None),
        ("nines.csv", {}, "0.0060", "availability 5 is read as 5%. If the column counts nines"),
        ("nines.csv", {"columns": {"nines": "availability"}}, "99.8890", None),
        ("null-island", {}, "98.32", "'Fort': latitude 0 and longitude 0 is in the Atlantic"),
        ("zero-length.csv", {}, "100.0000", "The length is 0 for 1 link ('Mill--Quay')"),
        ("gnpy-one-way.json", {}, "99.9854", "line has no way back (1)"),
        ("netbox-export.csv", {}, "99.9883", None),
        ("neo4j-import.csv", {}, "99.0000", None),
    ],
)
def test_the_right_figure_and_what_is_said(name, options, percent, said):
    net = gr.read(CASES / name, **options)
    result = gr.reliability(net)
    assert f"{100 * result.value:.{len(percent.partition('.')[2])}f}" == percent
    assert [said in warning for warning in net.warnings] == ([True] if said else [])
    assert set(net.warnings) <= set(result.warnings)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (
            "column-b.csv",
            {"columns": {"source": "From Bus"}},
            "no column 'target' among Line, From Bus, To Bus, R, X, B, Length",
        ),
        ("odd-sites.csv", {}, "row 5: source is 'n/a', a placeholder"),
        (
            "failure-column.csv",
            {"columns": {"probability": "prob_failure"}},
            'chance of failing.*--column unavailability="prob_failure"',
        ),
        ("both-ways.csv", {"strict": True}, "--strict refuses 1 doubt:\n- .*--both-ways one"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(gr.InputError, match=message):
        gr.read(CASES / name, **options)


def test_odd_names_are_said_once_the_placeholder_is_gone(read):
    [doubt] = read((CASES / "odd-sites.csv").read_text().replace("n/a", "Pier")).doubts
    assert doubt.startswith("'New Quay' and 'New  Quay' count as two sites")


def test_a_real_list_of_fibres_in_both_directions(data):
    path = data / "arrow" / "B4_optical_topo.txt"
    down = {
        way: gr.reliability(gr.read(path, both_ways=way)).unavailability for way in (None, "two")
    }
    assert down == pytest.approx({None: 2.4e-5, "two": 9.6e-11}, rel=0.01)


def test_clean_public_files_pass_strict(data):
    paths = [*data.glob("sndlib/*.*"), *data.glob("gnpy/*.*")]
    assert len(paths) > 10
    assert [path.name for path in paths if gr.read(path, strict=True).warnings] == []
