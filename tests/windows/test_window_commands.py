import json
from xml.etree import ElementTree

import pytest

import graphrel as gr
from graphrel.examples import GERMANY


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.csv").write_text(",up,down\nup,0.9,0.1\ndown,0.4,0.6\n")
    (tmp_path / "ring.csv").write_text("source,target,probability\n$a$,b,1\nb,c,1\nc,$a$,1\n")


def test_route_prints_the_curve_its_gains_and_the_wait_for_a_target(cli):
    options = ["--interval-hours", 2, "--target", "99.99%", "--repair-hours", 6]
    printed = cli("window", "route", GERMANY, "Berlin", "Munich", *options)
    details = gr.route_window(
        gr.read(GERMANY), "Berlin", "Munich", 2, target_availability=0.9999, default_mttr_hours=6
    ).details
    needed = details["target_window"]
    assert f"99.99% is met with {needed} retries, a wait of up to {2 * needed} h" in printed.stdout
    assert all(f"+{100 * gain:#.3g}%" in printed.stdout for gain in details["gain"][1:])
    assert "assumed to take 6 h" in printed.stderr


def test_a_long_curve_fits_a_screen(cli):
    printed = cli("window", "chain", "chain.csv", "--up", "up", "--window", 5000)
    assert len(printed.stdout.splitlines()) < 35
    assert "never down" not in printed.stdout


def test_a_simulation_is_printed_as_an_estimate(cli):
    printed = cli("window", "bfs", "ring.csv", "--root", "b", "--method", "simulate", "--runs", 500)
    assert "an estimate from 500 runs" in printed.stdout
    assert "95% confidence interval" in printed.stdout
    assert "exact" not in printed.stdout
    assert "never down" not in printed.stdout


def test_the_plot_has_each_fault_probability_and_leaves_json_clean(cli, tmp_path):
    options = ["--compare", "5%", "--target", 0.99, "--plot", "curve.svg", "--json", "--at", 50]
    printed = cli("window", "bfs", "ring.csv", "--root", "$a$", *options)
    assert json.loads(printed.stdout)["options"]["fault_probability"] == 0.01
    words = " ".join(ElementTree.parse(tmp_path / "curve.svg").getroot().itertext())
    for expected in ("from $a$, at step 50", "probability 0.01", "probability 0.05", "target, met"):
        assert expected in words


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "command",
    [
        "bfs ring.csv --root b --method simulate --runs 100",
        "chain chain.csv --up up --at 0 --window 0",
    ],
)
def test_png_is_drawn_even_where_nothing_fails(cli, tmp_path, command):
    cli("window", *command.split(), "--plot", "curve.PNG")
    assert (tmp_path / "curve.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("command", "exit_code", "message"),
    [
        ("chain chain.csv --up up --plot curve.pdf", 2, "ends in .svg or .png"),
        ("chain chain.csv --up up --plot gone/curve.svg", 2, "there is no folder gone"),
        ("chain chain.csv --up up --target high", 2, "not a probability"),
        ("chain chain.csv --up up --target 1", 1, "No window makes success certain"),
        ("chain chain.csv --up up --name kept", 2, "--network"),
        ("chain chain.csv --up up --encoding runes", 2, "--encoding is 'runes'"),
        ("chain missing.csv --up up", 2, "There is no file"),
        ("bfs ring.csv --root b --compare 0.1", 2, "Pass --plot"),
        ("bfs ring.csv --root b --fault-probability 2", 2, "from 0 to 1"),
    ],
)
def test_errors_give_the_remedy(cli, command, exit_code, message):
    assert message in cli("window", *command.split(), exit_code=exit_code).stderr
