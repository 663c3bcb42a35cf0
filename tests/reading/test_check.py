"""graphrel check, and the options for reading on the command line."""

import json
from pathlib import Path

import pytest

import graphrel as gr
from graphrel.examples import GERMANY

CASES = Path(__file__).parents[1] / "cases"
MESSY = """Circuit inventory, March
Circuit ID;Site A;Site Z;Status;Length;Unit;MTTR;SLA;Owner
W-1;Mill;Quay;Active;42000;ft;4:30;;Acme
W-2;Quay;Fort;Active;12;km;;99,5 %;Acme
W-3;Fort;Mill;Planned;9;km;;;Acme
W-4;Fort;Mill;Ceased;9;km;;;Acme
W-5;Pier;Isle;Mothballed;3;km;;;Acme
"""


@pytest.fixture
def messy(tmp_path):
    (tmp_path / "circuits.csv").write_text(MESSY)
    return tmp_path / "circuits.csv"


def test_one_screen_tells_what_was_understood(messy, cli):
    lines = [" ".join(line.split()) for line in cli("check", messy).stdout.splitlines()]
    assert len(lines) <= 24
    assert (
        lines[0]
        == "Read 5 sites, 3 links, 0 groups, 1 planned link, in 2 pieces that no link joins"
    )
    for line in [
        "Length length 42000 → 12.8016 km",
        "Unit unit of Length ft",
        "MTTR time to repair 4:30 → 4.5 h",
        "1 link: up 99.5%, as given",
        "Left out: link is ceased (1)",
    ]:
        assert line in lines
    assert any(line.endswith("properties: Owner") for line in lines)
    assert "'Mothballed'" in lines[-1]


def test_json_is_what_python_gets(messy, cli):
    found = gr.check(messy)
    assert json.loads(cli("check", messy, "--json").stdout) == found.to_dict()
    assert (found.counts["planned"], found.left_out) == (1, {"link is ceased": 1})
    assert [(each["source"], each["count"]) for each in found.probabilities] == [
        ("given", 1),
        ("length", 2),
    ]
    assert {each["header"]: each["meaning"] for each in found.columns}["SLA"] == "availability"


def test_strict_shows_all_and_then_fails(messy, cli):
    refused = cli("check", messy, "--strict", exit_code=2)
    assert "Mothballed" in refused.stdout
    assert "--strict refuses 1 doubt" in refused.stderr
    assert "No doubts." in cli("check", messy, "--strict", "--keep", "Status=Active").stdout
    assert "No doubts." in cli("check", GERMANY, "--strict").stdout


def test_an_analysis_takes_the_options(cli):
    path = CASES / "both-ways.csv"
    assert "--both-ways one" in cli("reliability", path, "--strict", exit_code=2).stderr
    answer = cli("reliability", path, "--strict", "--both-ways", "one", "--json")
    assert json.loads(answer.stdout)["value"] == pytest.approx(0.999702)


def test_groups_may_be_named_in_several_columns(cli, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,prob,Duct,Bridge\na,b,1,d,b\n")
    (tmp_path / "srlgs.csv").write_text("id,prob\nd,0.9\nb,0.5\n")
    columns = ["--column", "srlgs=Duct", "--column", "srlgs=Bridge"]
    answer = cli("reliability", tmp_path, *columns, "--strict", "--json")
    assert json.loads(answer.stdout)["value"] == pytest.approx(0.45)
