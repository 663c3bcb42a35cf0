import html
import re
from pathlib import Path

import pytest

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.report.figures import percent


def text_of(path):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", path.read_text("utf-8"))).split())


def test_stored_results_are_worded_fresh_and_stale(store, cli, tmp_path):
    net, page = gr.read(GERMANY), tmp_path / "page.html"
    store.sync("demo", net)
    pair, pairs = gr.protected_pair(net, "Berlin", "Munich"), gr.all_pairs(net)
    near = store.load("demo", around="Berlin", hops=2)
    results = {
        "pair": pair,
        "pairs": pairs,
        "what_if": gr.risks(net, fail=["Leipzig"]),
        "near_berlin": gr.risks(near),
        "cheapest": gr.mst_reliability(near),
        "servers": gr.reliable_sources(near, 2, fixed=["Berlin"]),
        "safe": gr.tree_core(near, 2, 3),
        "retry": gr.route_window(near, "Berlin", "Hamburg"),
    }
    for name, result in results.items():
        store.write("demo", result, name=name)

    assert str(page) in cli("report", "demo", "-o", page).stdout
    weakest = min(route["probability"] for route in pairs.details["routes"])
    assert percent(1 - weakest) in text_of(page)
    assert " – ".join(pair.site_figures["backup_hop"]) in text_of(page)
    assert "Routes for all pairs of sites" in text_of(page)
    assert "within 2 links of Berlin" in text_of(page)
    assert "computed for this page and not stored" in text_of(page)
    assert len(store.results("demo")) == len(results)

    store.write("demo", gr.risks(net), name="weekly")
    store.write("demo", gr.reach(net, ["Kiel"], target_availability=0.9))
    cli("report", "demo", "--hub", "Ulm", "-o", page)
    assert "availability to Ulm, computed for this page" in text_of(page)
    gr.write_report(store.load("demo"), store.results("demo"), page, note="Made up.")
    assert "from the stored result weekly" in text_of(page)
    assert "Made up." in text_of(page)

    store.query("MATCH (s:Site {id: 'Berlin'}) DETACH DELETE s", write=True)
    cli("report", "demo", "-o", page)
    assert "10 stale results" in text_of(page)
    assert "computed for this page and not stored" in text_of(page)


def test_a_failure_leaves_the_old_page_and_nothing_else(store, cli, tmp_path, monkeypatch):
    page = tmp_path / "out" / "page.html"
    page.parent.mkdir()
    page.write_text("old")
    store.sync("demo", gr.read(GERMANY))
    assert "demo" in cli("report", "dem", "-o", page, exit_code=2).stderr

    def fill_the_disk(path, text, **_):
        path.write_bytes(text[:100].encode())
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    assert "No space left" in cli("report", "demo", "-o", page, exit_code=2).stderr
    assert [(file, file.read_text()) for file in page.parent.iterdir()] == [(page, "old")]


@pytest.mark.parametrize(
    ("path", "said"),
    [(".", "is a folder"), ("links.csv", "ends in .html"), ("no/page.html", "no folder")],
)
def test_a_bad_path_is_refused_before_any_server_starts(cli, tmp_path, monkeypatch, path, said):
    monkeypatch.chdir(tmp_path)
    assert said in cli("report", "demo", "-o", path, exit_code=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_file_gets_its_page_with_no_database(cli, tmp_path):
    page = tmp_path / "page.html"
    cli("report", GERMANY, "--hub", "Berlin", "-o", page)
    headings = re.findall('<section class="overview" id="(\\w+)"', page.read_text("utf-8"))
    assert headings == ["reach", "services", "risks"]
    assert "Reliability of germany" in text_of(page)
    assert list(tmp_path.iterdir()) == [page]


def test_a_result_of_other_data_is_stale(tmp_path):
    net, page = gr.read(GERMANY), tmp_path / "page.html"
    graph = net.to_networkx()
    graph.remove_edge("Kiel", "Rostock")
    results = {"before": gr.risks(net), "after": gr.risks(cut := gr.Network.from_networkx(graph))}
    gr.write_report(cut, results, page)
    assert "1 stale result: before" in text_of(page)
    assert percent(results["after"].unavailability) in text_of(page).partition("stale")[0]


@pytest.mark.parametrize("results", [None, [], {"a": 0.9}])
def test_results_are_passed_by_name(tmp_path, results):
    with pytest.raises(gr.InputError, match="by name"):
        gr.write_report(gr.read(GERMANY), results, tmp_path / "page.html")
