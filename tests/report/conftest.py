"""A real browser that opens the page as a file, with every other request refused."""

import os
import shutil
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from playwright.sync_api import sync_playwright

import graphrel as gr
from graphrel.cli.data.report import with_overviews
from graphrel.examples import GERMANY

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or shutil.which("google-chrome")
    if executable is None and not os.environ.get("CI"):
        pytest.skip("neither chromium nor google-chrome is installed")
    assert executable, "CI needs chromium or google-chrome"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open the page of a network. A request, a script error or a refusal fails the test."""
    complaints, contexts = [], []

    def open_page(net, stale=(), script=True, note=None, **results):
        now = datetime.now(UTC)
        stored = {
            name: replace(each, stale=name in stale, computed_at=now)
            for name, each in results.items()
        }
        path = tmp_path / "page.html"
        gr.write_report(net, with_overviews(net, stored), path, note=note)

        def admit(route):
            if route.request.url == path.as_uri():
                route.continue_()
            else:
                complaints.append(route.request.url)
                route.abort()

        contexts.append(browser.new_context(java_script_enabled=script))
        contexts[-1].route("**/*", admit)
        page = contexts[-1].new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(str(what)))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


@pytest.fixture(scope="session")
def every_kind():
    net = gr.read(GERMANY)
    chain = {"up": {"up": 0.9, "down": 0.1}, "down": {"up": 0.4, "down": 0.6}}
    return {
        "route": gr.lightpath(net, "Berlin", "Munich"),
        "pair": gr.protected_pair(net, "Berlin", "Munich"),
        "pairs": gr.all_pairs(net),
        "joined": gr.reliability(net, ["Kiel", "Ulm"], fail=["Leipzig"]),
        "mst": gr.mst_reliability(net),
        "risks": gr.risks(net),
        "sources": gr.reliable_sources(net, 2, "min"),
        "core": gr.tree_core(net, 3, 4, weight="customers"),
        "retry": gr.route_window(net, "Berlin", "Munich", target_availability=0.9999),
        "bfs": gr.stabilizing_window(net, "Berlin", 0.0, 5, "simulate", runs=50),
        "chain": gr.chain_window(chain, ["up"], 2),
    }
