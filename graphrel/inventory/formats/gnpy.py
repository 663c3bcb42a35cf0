"""GNPy topologies, as JSON. ROADMs are the sites, and all between is a link."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from graphrel.errors import InputError, nearest, some
from graphrel.inventory.formats.graphs import Attributes, Graph, are_on_earth, graph_records
from graphrel.inventory.formats.nodelink import objects
from graphrel.inventory.tables.headers import KILOMETRES, plain
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network.table import as_text

_FIBRES = ("fiber", "ramanfiber")
_TYPES = (*_FIBRES, "roadm", "transceiver", "edfa", "multibandamplifier", "fused")
# GNPy names the fibres of a workbook "fiber (A → B)-CABLE", and adds _(1/2) where it splits one.
_CABLE = re.compile(r"\)-(.*?)(?:_\(\d+/\d+\))*$")


class Line(NamedTuple):
    """The spans from one site to the next."""

    source: str
    target: str
    length_km: float
    cables: tuple[str, ...]
    rows: tuple[int, ...] = ()  # in a workbook

    def then(self, span: "Line") -> "Line":
        length, cables = self.length_km + span.length_km, self.cables + span.cables
        return Line(self.source, span.target, length, cables, self.rows + span.rows)


def gnpy_topology(document: Any) -> Attributes | None:
    """The elements and connections. GNPy's YANG form wraps them once, and its requests twice."""
    level = [document]
    for _ in range(3):
        level = [each for each in level if isinstance(each, dict)]
        for each in level:
            if {"elements", "connections"} <= each.keys():
                return dict(each)
        level = [inner for each in level for inner in each.values()]
    return None


def read_gnpy_json(origin: str, document: Attributes, reading: Reading) -> Records:
    elements: dict[str, Attributes] = {}
    for element in objects(origin, document, "elements"):
        if elements.setdefault(uid := as_text(element.get("uid")), element) is not element:
            raise InputError(f"{origin}: the uid {uid!r} is used twice. Give each its own.")
    following: dict[str, list[str]] = defaultdict(list)
    for connection in objects(origin, document, "connections"):
        ends = [as_text(connection.get(end)) for end in ("from_node", "to_node")]
        for unknown in (uid for uid in ends if uid not in elements):
            raise InputError(
                f"{origin}: a connection names {unknown!r}, which is no element. "
                + nearest(unknown, elements)
            )
        following[ends[0]].append(ends[1])

    if strange := [uid for uid, element in elements.items() if _type(element) not in _TYPES]:
        reading.doubts.append(
            f"{origin}: the type of {some(map(repr, strange))} is none of GNPy's, so it counts as "
            "an amplifier. For a site write Roadm, and for a span Fiber."
        )
    roadms = [uid for uid, element in elements.items() if _type(element) == "roadm"]
    ids = {uid: uid.removeprefix("roadm ") for uid in roadms}
    ways: dict[tuple[str, str], list[Line]] = defaultdict(list)
    passed: set[str] = set()
    for roadm in roadms:
        for uid in dict.fromkeys(following[roadm]):
            line = Line(ids[roadm], "", 0.0, ())
            while uid not in ids and _type(elements[uid]) != "transceiver":
                if uid in passed or len(set(following[uid])) != 1:
                    raise InputError(
                        f"{origin}: the line from {roadm!r} ends, forks or joins another at "
                        f"{uid!r}. Lead it on to one ROADM."
                    )
                passed.add(uid)
                if _type(elements[uid]) in _FIBRES:
                    line = line.then(_fibre(origin, uid, elements[uid]))
                uid = following[uid][0]
            if uid in ids:
                ways[line.source, ids[uid]].append(line._replace(target=ids[uid]))
            elif line.length_km:
                reading.skipped["line ends at a transceiver"] += 1
    places = {uid: _part(_part(elements[uid], "metadata"), "location") for uid in roadms}
    sites = [
        {"id": ids[uid], "region": place.get("region")}
        | {axis: _degrees(place.get(axis)) for axis in ("latitude", "longitude")}
        for uid, place in places.items()
    ]
    return gnpy_records(origin, sites, list(map(line_as_link, _two_way(ways, reading))), reading)


def _type(element: Attributes) -> str:
    return plain(as_text(element.get("type")).rpartition(":")[2])  # YANG may name its module


def _degrees(cell: Any) -> Any:
    """YANG writes decimals as text."""
    try:
        return float(cell) if isinstance(cell, str) else cell
    except ValueError:
        return cell


def _part(owner: Attributes, key: str) -> Attributes:
    part = owner.get(key)
    return part if isinstance(part, dict) else {}


def _fibre(origin: str, uid: str, element: Attributes) -> Line:
    params = _part(element, "params")
    try:
        length = float(params["length"]) * KILOMETRES[params.get("length_units", "km")]
    except (KeyError, TypeError, ValueError, OverflowError):
        length = math.nan
    if not length >= 0:
        raise InputError(f"{origin}: {uid!r} has no usable length. Give one, in km or m.")
    return Line("", "", length, tuple(_CABLE.findall(uid)))


def _two_way(ways: dict[tuple[str, str], list[Line]], reading: Reading) -> Iterator[Line]:
    """One line for each that has a way back, as long as the longer way."""
    for (source, target), lines in ways.items():
        back = ways.get((target, source), [])
        if len(lines) > len(back):
            reading.skipped["line has no way back"] += len(lines) - len(back)
        if source <= target:
            for there, home in zip(_in_order(lines), _in_order(back), strict=False):
                length = max(there.length_km, home.length_km)
                yield Line(source, target, length, there.cables + home.cables)


def _in_order(lines: list[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: (line.length_km, sorted(line.cables)))


def line_as_link(line: Line) -> Attributes:
    ends = {"source": line.source, "target": line.target}
    cables = sorted(set(line.cables) - {""})
    return ends | {"length_km": round(line.length_km, 9), "cables": cables or None}


def gnpy_records(
    origin: str, sites: list[Attributes], links: list[Attributes], reading: Reading
) -> Records:
    if not are_on_earth(sites):
        sites = [site | {"latitude": None, "longitude": None} for site in sites]
    reading.parallel_is_meant = True  # the two ways of each line are paired already
    return graph_records(Graph(origin, nodes=sites, edges=links), reading)
