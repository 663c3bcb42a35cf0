"""Fill the templates. They escape every value, and the page's policy admits only its own code."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from graphrel.errors import counted
from graphrel.network import Network
from graphrel.network.probability import ESTIMATED
from graphrel.report import figures
from graphrel.report.page import words
from graphrel.report.page.drawing import draw, why_not_drawn
from graphrel.report.page.layout import WIDTH
from graphrel.report.page.ranking import Events, count_as_good, largest_piece, lights_of, link_risk
from graphrel.report.page.summaries import summarise
from graphrel.report.page.words import Lights
from graphrel.result import Result, StoredResult

_FIXES_SHOWN = 10
_PAIRS_SHOWN = 5
_SOURCES = {
    "given": "given in the inventory",
    "mtbf": "from times between failures and to repair",
    "groups": "failing only with their groups",
    "length": "estimated from their length",
    "default": "estimated by a default",
}


def render_page(
    name: str,
    net: Network,
    results: Sequence[StoredResult],
    ranking: StoredResult | Result | None,
    note: str | None = None,
) -> str:
    """`ranking` is the `risks` result for the headline and the shades, stored or not."""
    events = Events(net)
    summaries = [summarise(net, events, stored.result) for stored in results]
    risks = ranking.result if isinstance(ranking, StoredResult) else ranking
    fixes = events.fixes(risks, _FIXES_SHOWN) if risks else []
    # Shades would be noise if even the best fix might gain nothing.
    is_ranked = bool(fixes) and fixes[0].error < fixes[0].gain
    not_drawn = why_not_drawn(net)
    drawing = None
    if not not_drawn:
        risk = link_risk(net, risks) if risks and is_ranked else None
        drawing = draw(net, risk, [summary.lights for summary in summaries])
    style, script = (
        files(__package__).joinpath(file).read_text("utf-8") for file in ("page.css", "page.js")
    )
    template = _environment().get_template("page.html")
    return template.render(
        name=name,
        note=note,
        net=net,
        now=datetime.now(UTC),
        results=list(zip(results, summaries, strict=True)),
        stale=[stored.name for stored in results if stored.stale],
        risks=risks,
        stored_risks=ranking if isinstance(ranking, StoredResult) else None,
        fixes=fixes,
        tied=count_as_good(risks, fixes[-1]) - len(fixes) if risks and fixes else 0,
        is_ranked=is_ranked,
        singles=events.single_points(risks) if risks else {},
        pairs=events.cut_pairs(risks, _PAIRS_SHOWN) if risks else [],
        drawing=drawing,
        not_drawn=not_drawn,
        on_map=partial(_on_map, net) if drawing else lambda _: {},
        style=style,
        script=script,
        style_hash=_hash(style),
        script_hash=_hash(script),
        **_inventory(net, events),
    )


def _inventory(net: Network, events: Events) -> dict[str, Any]:
    """What the page says of the data, whatever has been computed from them."""
    sources = net.links.probability_source
    counts, joined = Counter(sources), set(largest_piece(net))
    groups = zip((1 - net.groups.probability).tolist(), net.groups.ids, strict=True)
    return {
        "sources": {meaning: counts[source] for source, meaning in _SOURCES.items()},
        "estimated": Lights(
            [id_ for id_, source in zip(net.link_ids, sources, strict=True) if source in ESTIMATED]
        ),
        "perfect_sites": int((net.sites.availability == 1).sum()),
        "cut_off": Lights(sites=[site for site in net.site_ids if site not in joined]),
        "groups": [
            (events.describe("srlg", id_), down)
            for down, id_ in sorted(groups, key=lambda group: -group[0])
        ],
        "said_once": {*net.warnings, *net.estimate_warnings},
    }


def _on_map(net: Network, lights: Lights) -> dict[str, str]:
    """The attributes by which the script finds what to light. Users' ids never reach it."""
    attributes = {}
    for role, ids in asdict(lights).items():
        prefix, part = ("l", net.links) if role in ("links", "backup") else ("s", net.sites)
        if found := [f"{prefix}{part.index[id_]}" for id_ in ids if id_ in part.index]:
            attributes[f"data-{role}"] = " ".join(found)
    return attributes


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    environment.globals |= {
        "figures": figures,
        "words": words,
        "counted": counted,
        "lights_of": lights_of,
        "width": WIDTH,
    }
    return environment


def _hash(code: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
