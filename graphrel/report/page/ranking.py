"""The ranked risks: which result they come from, and what it says to fix first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import nlargest

import numpy as np
from scipy.sparse.csgraph import connected_components

from graphrel.errors import counted
from graphrel.network import Network
from graphrel.network.table import FloatArray
from graphrel.report.page.layout import adjacency
from graphrel.report.page.words import Lights, link_detail, link_name, site_name
from graphrel.result import Result, StoredResult


@dataclass(frozen=True)
class Event:
    """A link, a site or a group, as the page names it."""

    name: str
    detail: str
    lights: Lights


@dataclass(frozen=True)
class Fix:
    event: Event
    down: float  # its own unavailability
    gain: float
    error: float  # of the gain


def usable_ranking(results: Sequence[StoredResult]) -> StoredResult | None:
    """The fresh `risks` result that best describes the whole network as it stands."""

    def is_usable(stored: StoredResult) -> bool:
        result = stored.result
        is_whole = result.basis is not None and result.basis.selection.is_whole
        is_current = result.analysis == "risks" and is_whole and not stored.stale
        return is_current and not result.options["fail"] and result.upper > 0

    def merit(stored: StoredResult) -> tuple[int, bool, float]:
        result = stored.result
        return len(result.details["terminals"]), result.exact, stored.computed_at.timestamp()

    return max(filter(is_usable, results), key=merit, default=None)


def largest_piece(net: Network) -> list[str]:
    """The most sites that links which can work join to each other."""
    can_work = (link_unavailability(net) < 1) & net.sites.availability[net.links.ends].all(axis=1)
    graph = adjacency(len(net.sites), net.links.ends[can_work])
    piece = connected_components(graph, directed=False)[1]
    return [
        net.site_ids[site]
        for site in np.flatnonzero(piece == np.bincount(piece, minlength=1).argmax())
    ]


def link_unavailability(net: Network) -> FloatArray:
    """The chance that a link or one of its groups is down."""
    works = net.links.probability.copy()
    for link, groups in enumerate(net.links.srlgs):
        for group in groups:
            works[link] *= net.groups.probability[net.groups.index[group]]
    return 1 - works


def link_risk(net: Network, risks: Result) -> FloatArray:
    """For each link, the largest gain of a fix to it or to one of its groups."""
    own, shared = (_figures(risks, kind, "gain") for kind in ("link", "srlg"))
    links = zip(net.link_ids, net.links.srlgs, strict=True)
    return np.array([max([own[id_], *(shared[each] for each in groups)]) for id_, groups in links])


class Events:
    """Names the events of a network, and what a `risks` result says of them."""

    def __init__(self, net: Network) -> None:
        self._net = net
        self.members: dict[str, list[str]] = defaultdict(list)
        for link, groups in zip(net.link_ids, net.links.srlgs, strict=True):
            for group in groups:
                self.members[group].append(link)

    def describe(self, kind: str, id_: str) -> Event:
        if kind == "site":
            return Event(site_name(self._net, id_), "site", Lights(marked=[id_]))
        if kind == "link":
            return Event(link_name(self._net, id_), link_detail(self._net, id_), Lights([id_]))
        links = self.members.get(id_, [])
        return Event(id_, f"group of {counted(len(links), 'link')}", Lights(links))

    def fixes(self, risks: Result, count: int) -> list[Fix]:
        return [
            Fix(
                self.describe(kind, id_),
                gain / _figures(risks, kind, "birnbaum")[id_],
                gain,
                _figures(risks, kind, "gain_error").get(id_, 0.0),
            )
            for gain, kind, id_ in nlargest(count, _gains(risks), key=lambda each: each[0])
        ]

    def single_points(self, risks: Result) -> dict[str, list[Event]]:
        ids = {"link": risks.links, "site": risks.sites, "srlg": risks.details["single_srlgs"]}
        return {
            kind.replace("srlg", "group"): [self.describe(kind, id_) for id_ in each]
            for kind, each in ids.items()
            if each
        }

    def cut_pairs(self, risks: Result, count: int) -> list[tuple[list[Event], float]]:
        return [
            ([self.describe(*each.split(":", 1)) for each in pair["events"]], pair["both_down"])
            for pair in risks.details["cut_pairs"][:count]
        ]


def lights_of(events: Sequence[Event]) -> Lights:
    return Lights(
        links=[link for event in events for link in event.lights.links],
        marked=[site for event in events for site in event.lights.marked],
    )


def count_as_good(risks: Result, fix: Fix) -> int:
    """How many fixes save as much as this one or more, to the digits that are shown."""
    return sum(gain >= 0.999 * fix.gain for gain, _, _ in _gains(risks))


def _gains(risks: Result) -> Iterator[tuple[float, str, str]]:
    for kind in ("srlg", "site", "link"):
        gains = _figures(risks, kind, "gain")
        yield from ((gain, kind, id_) for id_, gain in gains.items() if gain > 0)


def _figures(risks: Result, kind: str, figure: str) -> Mapping[str, float]:
    by_kind = {"link": risks.link_figures, "site": risks.site_figures}
    figures: Mapping[str, Mapping[str, float]] = by_kind.get(kind, risks.details.get("srlgs", {}))
    return figures.get(figure, {})
