"""The page in a real browser."""

import re
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest
from networks import network, random_network

import graphrel as gr
from graphrel.cli.data.report import with_overviews
from graphrel.examples import GERMANY
from graphrel.report.figures import availability, downtime, percent
from graphrel.report.page import drawing
from graphrel.report.page.render import render_page

NET = gr.read(GERMANY)


def ids(page, selector):
    return set(page.eval_on_selector_all(selector, "all => all.map(each => each.dataset.id)"))


def style(page, link, name):
    line = page.locator(f'.link[data-id="{link}"] .line')
    return line.evaluate("(line, name) => getComputedStyle(line)[name]", name)


def switch(page, name):
    return page.locator(f"#result-{name}").get_by_role("switch")


def names_shown(page):
    """The box of each name in sight, less the space above and below its letters."""
    boxes = page.eval_on_selector_all(
        ".site text", "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    return [(b["left"], b["right"], b["top"] + 1, b["bottom"] - 1) for b in boxes if b["width"]]


def test_a_switch_lights_its_links_and_puts_them_out(show, every_kind):
    route = every_kind["route"]
    page = show(NET, route=route)
    unlit = style(page, route.links[0], "stroke")
    assert ids(page, ".lit") == set()
    switch(page, "route").check()
    assert ids(page, ".link.lit") == set(route.links)
    assert ids(page, ".site.marked") == {"Berlin", "Munich"}
    assert style(page, route.links[0], "stroke") != unlit
    assert " – ".join(route.sites) in page.inner_text("#result-route")
    switch(page, "route").uncheck()
    assert ids(page, ".lit") == set()
    assert style(page, route.links[0], "stroke") == unlit


def test_every_kind_has_a_switch_and_says_what_was_asked(show, every_kind):
    page = show(NET, **every_kind)
    asked = {
        "route": "Route from Berlin to Munich",
        "pair": "no link in common",
        "pairs": "Weakest",
        "joined": "taken as down: Leipzig",
        "mst": "Least cost",
        "risks": "all 30 sites",
        "sources": "worst-served site",
        "core": "of 58,500 customers reached",
        "retry": "99.99% is met with",
        "bfs": "success in all 50 runs",
        "chain": "92.800% (1.1 nines) with 2 retries",
    }
    for name, result in every_kind.items():
        switch(page, name).check()
        text = page.inner_text(f"#result-{name}")
        assert asked[name] in text
        assert all(warning in text for warning in result.warnings)
        assert ("Exact" in text) == result.exact
        assert page.locator("input:checked").count() == 1
        assert bool(ids(page, ".lit")) == (name != "chain")
        if result.links:
            assert ids(page, ".link.lit") == set(result.links)
    switch(page, "pairs").check()
    weakest = min(every_kind["pairs"].details["routes"], key=lambda route: route["probability"])
    assert ids(page, ".link.lit") == set(weakest["links"])
    assert "never down" not in page.text_content("#result-bfs")
    assert "95% confidence" in page.text_content("#result-bfs")


def test_the_backup_is_dashed_and_the_working_route_is_not(show, every_kind):
    page, details = show(NET, pair=every_kind["pair"]), every_kind["pair"].details
    switch(page, "pair").check()
    assert {style(page, link, "strokeDasharray") for link in details["working"]} == {"none"}
    assert "none" not in {style(page, link, "strokeDasharray") for link in details["backup"]}
    assert page.locator("#legend-pair").get_by_text("Backup").is_visible()


def test_the_headline_ranking_and_widths_are_those_of_risks(show, every_kind):
    risks = every_kind["risks"]
    page = show(NET, weekly=risks)
    assert percent(risks.unavailability) in page.inner_text(".headline")
    assert re.search("the stored result weekly. Exact", page.inner_text("#risks"))
    own, groups = risks.link_figures["gain"], risks.details["srlgs"]["gain"]
    best = sorted([*own.values(), *groups.values()], reverse=True)[:10]
    assert page.locator("#risks td b:visible").all_inner_texts() == list(map(downtime, best))
    risk = {
        link: max([own[link], *map(groups.get, srlgs)])
        for link, srlgs in zip(NET.link_ids, NET.links.srlgs, strict=True)
    }
    widths = [
        float(re.search(r"[\d.]+", style(page, link, "strokeWidth"))[0])
        for link in sorted(risk, key=risk.get)
    ]
    assert widths == sorted(widths)
    assert len(set(widths)) == 4


def test_a_group_is_lit_under_the_pointer_and_with_the_focus(show):
    page = show(NET)
    members = {
        link
        for link, groups in zip(NET.link_ids, NET.links.srlgs, strict=True)
        if "elbe-tunnel" in groups
    }
    row = page.locator("#groups tr", has_text="elbe-tunnel")
    row.hover()
    assert ids(page, ".link.pointed") == members
    assert page.locator("#map").bounding_box()["y"] >= 0  # it has stayed in sight
    page.mouse.move(0, 0)
    assert ids(page, ".link.pointed") == set()
    row.focus()
    assert ids(page, ".link.pointed") == members


def test_the_keyboard_zooms_pans_and_switches(show, every_kind):
    page = show(NET, route=every_kind["route"])
    views = [page.get_attribute("#map", "viewBox")]
    for key in ("Tab", "+", "ArrowLeft", "0"):
        page.keyboard.press(key)
        views.append(page.get_attribute("#map", "viewBox"))
    whole, _, zoomed, panned, fitted = ([*map(float, view.split())] for view in views)
    assert zoomed[2] == whole[2] / 2
    assert panned[0] < zoomed[0]
    assert fitted == whole
    page.locator("#risks summary").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    assert ids(page, ".link.lit") == set(every_kind["route"].links)


def test_without_the_script_and_on_paper_everything_is_open(show, every_kind):
    route = every_kind["route"]
    plain, paper = show(NET, script=False, route=route), show(NET, route=route)
    paper.emulate_media(media="print")
    for page in (plain, paper):
        assert " – ".join(route.sites) in page.inner_text("#result-route")
        assert availability(route.unavailability) in page.inner_text("#result-route")
        assert page.locator("#map").get_by_text("Saarbrücken", exact=True).last.is_visible()
        assert page.locator("button:visible, input:visible").count() == 0


def test_users_text_stays_text(show):
    names = ["<script>", "</title></svg><img src=x onerror=alert(1)>", "\"'&amp;{{ 7 * 7 }}"]
    links = [(a, b, 0.9, {"id": a, "srlgs": [b]}) for a, b in nx.utils.pairwise(names, cyclic=True)]
    net = network(links, dict.fromkeys(names, 0.99))
    pair = gr.protected_pair(net, *names[:2])
    page = show(net, note="<b>note</b>", pair=replace(pair, warnings=["<img src=y>"]))
    switch(page, "pair").check()
    assert ids(page, ".site") == ids(page, ".link.lit") == set(names)
    assert "<script>" in page.locator(".site text").all_text_contents()
    assert all(name in page.inner_text("#groups") for name in names)
    assert "<b>note</b>" in page.inner_text("header")
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    policy = page.get_attribute("meta[http-equiv]", "content")
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


def test_stale_results_are_flagged_and_never_rank(show, every_kind):
    graph = NET.to_networkx()
    graph.remove_node("Berlin")
    page = show(gr.Network.from_networkx(graph), stale=every_kind, **every_kind)
    assert "11 stale results" in page.inner_text("header")
    assert page.locator(".result mark").count() == len(every_kind)
    assert "computed for this page" in page.inner_text("#risks")
    switch(page, "route").check()
    assert ids(page, ".link.lit") == set(every_kind["route"].links[1:])
    assert "no longer has 1 of its links" in page.inner_text("#result-route")


def test_bounds_are_rounded_outwards_and_estimates_counted(show):
    net = gr.Network.from_networkx(nx.cycle_graph(5), default_probability=0.9)
    risks = gr.risks(net)
    errors = {"gain_error": dict.fromkeys(net.link_ids, 1.0)}
    rough = replace(
        risks,
        **{"exact": False, "value": 0.912349, "lower": 0.912349, "upper": 0.923451},
        unavailability=1 - 0.912349,
        link_figures=risks.link_figures | errors,
    )
    page = show(net, rough=rough)
    assert "at least 91.234%" in page.inner_text(".headline")
    assert "5 of 5" in page.inner_text(".headline")
    assert "between 91.234% and 92.346%" in page.inner_text("#result-rough")
    assert re.search("(?s)Not exact.*only a first guess", page.inner_text("#risks"))
    assert "own downtime" in page.inner_text("#shades")


def test_a_network_in_pieces_is_ranked_for_its_largest(show):
    net = network([("a", "b", 0.9), ("b", "c", 0.8), ("c", "x", 0.0), ("x", "y", 0.5)])
    page = show(net, risks=gr.risks(net))
    assert "in pieces" in page.inner_text("header")
    assert "72.00%" in page.inner_text(".headline")
    assert all("a, b and c" in page.inner_text(part) for part in ("#risks", "#shades"))
    assert ids(page, ".site.apart") == {"x", "y"}
    assert "outside the largest piece: x and y" in page.inner_text("#data")


def test_a_network_too_large_to_draw_says_so(show, every_kind, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_SITES", 20)
    page = show(NET, route=every_kind["route"])
    assert "too large to draw" in page.inner_text("header")
    assert page.locator("#map").count() == 0
    switch(page, "route").check()
    assert "Its groups" in page.inner_text("#result-route")


@pytest.mark.parametrize(("name", "said"), [("Kdl", "28 without"), ("Ai3", "not a map")])
def test_names_never_overlap_and_zooming_shows_more(show, data, name, said):
    net = gr.read(data / "topology-zoo" / f"{name}.gml", default_probability=0.999)
    page, counts = show(net), []
    assert said in page.inner_text("figcaption")
    for _ in range(4):
        boxes = names_shown(page)
        counts.append(len(boxes))
        assert not any(
            a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]
            for a, b in combinations(boxes, 2)
        )
        page.get_by_role("button", name="Zoom in").click()
    assert counts == sorted(counts)
    assert counts[-1] > len(net.sites) / 2


@pytest.mark.parametrize("seed", range(30))
def test_odd_networks_get_a_page(seed):
    net = random_network(seed, sites=2 + seed % 6, links=1 + seed % 7)
    page = render_page("odd", net, with_overviews(net, {"risks": gr.risks(net)}))
    assert page.count('class="link"') == len(net.links)
    assert not re.search(r"\b(nan|inf|None)\b", page)
