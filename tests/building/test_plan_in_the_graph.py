"""plan as a user meets it: a file, the command, the graph, a request and the page."""

import json

import pytest

import graphrel as gr

SITES = "id,latitude,longitude,users\na,50,8,1\nb,50,9,1\nc,51,9,8\nd,51,8,1\n"
LINKS = """id,source,target,probability,length_km,status
ab,a,b,0.99,80,active
bc,b,c,0.99,120,active
cd,c,d,0.99,80,active
second-ab,a,b,0.99,20,planned
second-cd,c,d,0.9,500,planned
"""
NAMED = {"network": "line", "name": "plan"}


@pytest.fixture
def inventory(store, tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "links.csv").write_text(LINKS)
    store.sync("line", gr.read(tmp_path))
    return tmp_path


def test_the_advice_is_printed_marked_and_drawn(store, cli, inventory):
    printed = cli("plan", "line", "--budget", 140, "--suggest", 3).stdout
    for words in ["2 links for 131 km", "a – d (suggested)", "second-ab", "proven the best"]:
        assert words in printed
    rows = store.query("links_to_build", NAMED)
    assert [(row["id"], row["suggested"]) for row in rows] == [
        ("suggested:a--d", True),
        ("second-ab", False),
    ]
    [stored] = store.results("line").values()
    gains = [stored.link_figures["gain"][row["id"]] * 525_960 for row in rows[1:]]
    assert [row["minutes_saved_a_year"] for row in rows[1:]] == pytest.approx(gains)
    curve = store.query("budget_curve", NAMED)
    assert curve[0]["minutes_down_a_year"] == pytest.approx((1 - 0.99**3) * 525_960)
    assert curve[-1]["budget"] == 140
    assert gr.reliability(store.load("line")).value == pytest.approx(0.99**3)

    cli("report", "line", "-o", inventory / "page.html")
    page = (inventory / "page.html").read_text(encoding="utf-8")
    assert "Suggested links to build" in page and "Budget, km" in page
    cli("drop", "line", "--result", "plan")
    assert store.query("links_to_build", NAMED) == []


def test_a_request_is_served_and_refreshed_once_a_link_is_built(store, cli, inventory):
    store.query(
        "CREATE (:Request {network: 'line', analysis: 'plan', budget: 600, hubs: ['a'], "
        "weight: 'users'})",
        write=True,
    )
    cli("worker", "--once")
    assert {row["id"] for row in store.query("links_to_build", NAMED)} == {"second-ab", "second-cd"}
    (inventory / "links.csv").write_text(LINKS.replace("20,planned", "20,active"))
    store.sync("line", gr.read(inventory))
    assert store.query("budget_curve", NAMED)[0]["stale"]
    cli("refresh", "line")
    assert [row["id"] for row in store.query("links_to_build", NAMED)] == ["second-cd"]


def test_a_target_from_the_command_line(cli, inventory):
    answer = json.loads(cli("plan", inventory, "--target", "97.9%", "--json").stdout)
    assert (answer["links"], answer["details"]["least_cost"]) == (["second-ab"], 20)
    refusal = cli("plan", inventory, "--target", "99.999%", exit_code=1).stderr
    assert "The best possible is 98.891%" in " ".join(refusal.split())
