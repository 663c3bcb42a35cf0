"""The map: each link's path and shade, each site's dot and label."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from graphrel.network import Network
from graphrel.network.probability import ESTIMATED, HOURS_A_YEAR
from graphrel.network.table import FloatArray
from graphrel.report.figures import availability, downtime
from graphrel.report.page.labels import Label, place_labels
from graphrel.report.page.layout import WIDTH, Layout, has_coordinates, is_mappable, lay_out
from graphrel.report.page.ranking import link_unavailability
from graphrel.report.page.words import Lights, link_name, listed

# Beyond these a browser grows sluggish, and the layout, which is cubic, takes too long.
MOST_SITES, MOST_LINKS, MOST_SITES_LAID_OUT = 3000, 8000, 1500

_SHADES = 4
_MARKED_RADIUS = 6.0  # as the style sheet draws a marked site
_BOW = 9  # between parallel links, at their middles
_STEPS = {
    f"{count} {unit}": count * hours / HOURS_A_YEAR
    for unit, hours, counts in [
        ("ms", 1 / 3_600_000, (1, 10, 100)),
        ("s", 1 / 3600, (1, 3, 10)),
        ("min", 1 / 60, (1, 3, 10, 30)),
        ("h", 1, (1, 3, 10, 24)),
        ("days", 24, (3, 10, 30)),
    ]
    for count in counts
}


@dataclass(frozen=True)
class DrawnLink:
    path: str
    shade: int
    title: str


@dataclass(frozen=True)
class DrawnSite:
    label: Label
    title: str


@dataclass(frozen=True)
class Drawing:
    layout: Layout
    links: list[DrawnLink]
    sites: list[DrawnSite]
    radius: float
    shades: dict[int, str]  # the legend
    remarks: list[str]


def why_not_drawn(net: Network) -> str | None:
    if not len(net.sites):
        return "The network has no sites to draw."
    laid_out = (~has_coordinates(net)).sum() if is_mappable(net) else len(net.sites)
    if len(net.sites) > MOST_SITES or len(net.links) > MOST_LINKS:
        most = f"{MOST_SITES:,} sites and {MOST_LINKS:,} links"
    elif laid_out > MOST_SITES_LAID_OUT:
        most = f"{MOST_SITES_LAID_OUT:,} sites without coordinates"
    else:
        return None
    return f"The network is too large to draw: a map holds up to {most}. The figures cover it all."


def draw(net: Network, risk: FloatArray | None, lights: Sequence[Lights]) -> Drawing:
    """Shade the links by `risk` or else by their own downtime, and name marked sites first."""
    layout, down = lay_out(net), link_unavailability(net)
    shade, legend = _shades(down if risk is None else risk)
    links = [
        DrawnLink(path, shade[link], _link_title(net, link, down[link], risk))
        for link, path in enumerate(_paths(net, layout))
    ]
    marks = Counter(site for each in lights for site in each.marked)
    degree = np.bincount(net.links.ends.ravel(), minlength=len(net.sites))
    order = sorted(
        range(len(net.sites)),
        key=lambda site: (-marks[net.site_ids[site]], layout.is_guessed[site], -degree[site]),
    )
    radius = min(4.0, max(2.0, float(np.median(layout.elbow_room)) / 4))
    names = list(map(net.site_title, net.site_ids))
    radii = np.array([_MARKED_RADIUS if marks[site] else radius for site in net.site_ids])
    labels = place_labels(names, layout, net.links.ends, order, radii)
    sites = [
        DrawnSite(label, name if works == 1 else f"{name}\n{availability(1 - works)}")
        for name, label, works in zip(names, labels, net.sites.availability, strict=True)
    ]
    return Drawing(layout, links, sites, radius, legend, _remarks(net, layout, labels))


def _shades(unavailability: FloatArray) -> tuple[list[int], dict[int, str]]:
    """Classes with round limits. The darkest holds the worst link, the palest all minor ones."""
    names, steps = list(_STEPS), np.array(list(_STEPS.values()))
    telling = unavailability[unavailability >= max(steps[0], unavailability.max(initial=0) / 100)]
    chosen = np.unique(np.searchsorted(steps, telling, side="right") - 1)[1 - _SHADES :]
    limits = [names[step] for step in chosen]
    meanings = [
        f"under {(limits or names)[0]}",
        *(f"{low} to {high}" for low, high in pairwise(limits)),
        *(f"{limit} or more" for limit in limits[-1:]),
    ]
    shades = [0, *range(_SHADES - len(limits), _SHADES)]
    classes = np.searchsorted(steps[chosen], unavailability, side="right")
    return [shades[each] for each in classes], dict(zip(shades, meanings, strict=True))


def _paths(net: Network, layout: Layout) -> list[str]:
    """Parallel links bow apart. One that goes round the back of the globe leaves at the edges."""
    pairs = [tuple(sorted(ends)) for ends in net.links.ends.tolist()]
    totals, seen = Counter(pairs), Counter[tuple[int, ...]]()
    paths = []
    for pair in pairs:
        place = seen[pair] - (totals[pair] - 1) / 2
        seen[pair] += 1
        west, east = sorted((complex(*layout.points[site]) for site in pair), key=lambda z: z.real)
        bow = place * _BOW * min(1, 6 / totals[pair])
        if layout.wraps(west.real, east.real):
            share = (WIDTH - east.real) / (WIDTH - east.real + west.real)
            y = east.imag + share * (west - east).imag + bow
            paths.append(f"M{_xy(west)}L0 {y:.2f}M{WIDTH} {y:.2f}L{_xy(east)}")
        elif place:
            across = 1j * (east - west) / max(abs(east - west), 3 * _BOW)
            paths.append(f"M{_xy(west)}Q{_xy((west + east) / 2 + 2 * bow * across)} {_xy(east)}")
        else:
            paths.append(f"M{_xy(west)}L{_xy(east)}")
    return paths


def _xy(point: complex) -> str:
    return f"{point.real:.3f} {point.imag:.3f}"


def _link_title(net: Network, link: int, down: float, risk: FloatArray | None) -> str:
    id_, groups = net.link_ids[link], net.links.srlgs[link]
    estimated = ", estimated" * (net.links.probability_source[link] in ESTIMATED)
    lines = [f"{link_name(net, id_)} ({id_})", availability(down) + estimated]
    if groups:
        lines.append(f"That includes its groups: {listed(groups)}")
    if risk is not None:
        lines.append(f"The best fix here saves the network {downtime(risk[link])} a year")
    return "\n".join(lines)


def _remarks(net: Network, layout: Layout, labels: list[Label]) -> list[str]:
    missing = int((~has_coordinates(net)).sum())
    shared = int(layout.is_guessed.sum()) - missing
    remarks = []
    if not layout.is_map:
        remarks.append(
            "This is a diagram, not a map. Too few sites have coordinates of their own, so all "
            "are placed by layout."
        )
    elif missing or shared:
        counts = {"without coordinates": missing, "with the coordinates of another": shared}
        which = " and ".join(f"{count:,} {why}" for why, count in counts.items() if count)
        remarks.append(f"Hollow sites are placed by layout: {which}.")
    if any(layout.wraps(*xs) for xs in layout.points[net.links.ends, 0].tolist()):
        remarks.append("A link that leaves at one edge comes back at the other.")
    if hidden := sum(label.zoom > 1 for label in labels):
        remarks.append(f"The whole view has room for {len(labels) - hidden:,} of the names.")
    return remarks
