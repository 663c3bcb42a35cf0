"""What a release stored opens, whole, in every later one."""

from pathlib import Path

import pytest
from networks import network


def test_format_1(store, cli):
    store.query(Path(__file__).with_name("format_1.cypher").read_text("utf-8"), write=True)
    net, results = store.snapshot("old")
    route, sources = results.values()
    assert (route.stale, sources.stale) == (False, False)
    assert route.site_figures == {"hop": {"a": 0, "c": 1, "b": 2}}
    assert net.site_title("a") == "Århus"

    links = [
        ("a", "b", 0.9, {"id": "ab", "srlgs": "duct", "cost": 2}),
        ("b", "c", None, {"id": "bc", "mtbf_hours": 990, "mttr_hours": 10}),
    ]
    sites = {
        "a": {"name": "Århus", "availability": 0.99, "customers": 3},
        "b": {"customers": 1},
        "c": {"customers": 2.5},
    }
    inventory = network(links, {"duct": 0.95}, sites)
    receipt = store.sync("old", inventory, prune=True, source_name="inventory")
    assert (receipt.sites.unchanged, receipt.links.unchanged, receipt.links.removed) == (3, 2, 1)
    cli("refresh", "old")
    assert store.results("old")["route"].value == pytest.approx(0.99 * 0.9 * 0.95)
