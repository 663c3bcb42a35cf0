"""GNPy topologies, as JSON or as a workbook. ROADMs are the sites, and all between is a link."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from graphrel.errors import InputError, nearest, some
from graphrel.inventory.formats.delimited import HEADER_WITHIN_ROWS
from graphrel.inventory.formats.graphs import Attributes, Graph, are_on_earth, graph_records
from graphrel.inventory.formats.nodelink import objects
from graphrel.inventory.formats.spreadsheet import sheet_table
from graphrel.inventory.formats.workbook import Workbook
from graphrel.inventory.tables.headers import KILOMETRES, plain
from graphrel.inventory.tables.numerals import standard_numbers
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network.table import Table, as_text

_FIBRES = ("Fiber", "RamanFiber")


class _Line(NamedTuple):
    """The spans from one site to the next."""

    source: str
    target: str
    length_km: float
    cables: tuple[str, ...]

    def then(self, span: "_Line") -> "_Line":
        length, cables = self.length_km + span.length_km, self.cables + span.cables
        return _Line(self.source, span.target, length, cables)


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

    roadms = [uid for uid, element in elements.items() if element.get("type") == "Roadm"]
    ids = {uid: uid.removeprefix("roadm ") for uid in roadms}
    ways: dict[tuple[str, str], list[_Line]] = defaultdict(list)
    passed: set[str] = set()
    for roadm in roadms:
        for uid in dict.fromkeys(following[roadm]):
            line = _Line(ids[roadm], "", 0.0, ())
            while uid not in ids and elements[uid].get("type") != "Transceiver":
                if uid in passed or len(set(following[uid])) != 1:
                    raise InputError(
                        f"{origin}: the line from {roadm!r} ends, forks or joins another at "
                        f"{uid!r}. Lead it on to one ROADM."
                    )
                passed.add(uid)
                if elements[uid].get("type") in _FIBRES:
                    line = line.then(_fibre(origin, uid, elements[uid]))
                uid = following[uid][0]
            if uid in ids:
                ways[line.source, ids[uid]].append(line._replace(target=ids[uid]))
            elif line.length_km:
                reading.skipped["line ends at a transceiver"] += 1
    places = {uid: _part(_part(elements[uid], "metadata"), "location") for uid in roadms}
    sites = [
        {"id": ids[uid]} | {key: place.get(key) for key in ("latitude", "longitude", "region")}
        for uid, place in places.items()
    ]
    return _records(origin, sites, list(_two_way(ways, reading)), reading)


def _part(owner: Attributes, key: str) -> Attributes:
    part = owner.get(key)
    return part if isinstance(part, dict) else {}


def _fibre(origin: str, uid: str, element: Attributes) -> _Line:
    params = _part(element, "params")
    try:
        length = float(params["length"]) * KILOMETRES[params.get("length_units", "km")]
    except (KeyError, TypeError, ValueError, OverflowError):
        length = math.nan
    if not length >= 0:
        raise InputError(f"{origin}: {uid!r} has no usable length. Give one, in km or m.")
    # GNPy names the fibres of a workbook "fiber (A → B)-CABLE".
    return _Line("", "", length, (uid.partition(")-")[2],))


def _two_way(ways: dict[tuple[str, str], list[_Line]], reading: Reading) -> Iterator[_Line]:
    """One line for each that has a way back, as long as the longer way."""
    for (source, target), lines in ways.items():
        back = ways.get((target, source), [])
        if len(lines) > len(back):
            reading.skipped["line has no way back"] += len(lines) - len(back)
        if source <= target:
            for there, home in zip(_in_order(lines), _in_order(back), strict=False):
                length = max(there.length_km, home.length_km)
                yield _Line(source, target, length, there.cables + home.cables)


def _in_order(lines: list[_Line]) -> list[_Line]:
    return sorted(lines, key=lambda line: (line.length_km, sorted(line.cables)))


def is_gnpy_workbook(book: Workbook) -> bool:
    def has(sheet: str, headers: set[str]) -> bool:
        rows = islice(book.sheet(sheet).rows, HEADER_WITHIN_ROWS)
        return sheet in book.sheet_names and any(headers <= _headers(row) for _, row in rows)

    return has("Nodes", {"city", "type"}) and has("Links", {"nodea", "nodez", "fibertype"})


def _headers(cells: Sequence[Any]) -> set[str]:
    return {plain(cell) for cell in cells if isinstance(cell, str)}


def _sheet(book: Workbook, name: str, first: str, numbers: list[str], reading: Reading) -> Table:
    """A sheet under plain headers. The second of a name, for the way back, ends in 2."""
    table = sheet_table(book.sheet(name), lambda cells: len(cells) > 1 and first in _headers(cells))
    columns = {plain(header): cells for header, cells in table.columns.items()}
    table = Table(table.origin, columns, table.row_numbers)
    units = dict.fromkeys(columns.keys() & numbers)
    columns |= standard_numbers(table, units, reading, point_is_usual=False)
    return table


def read_gnpy_workbook(book: Workbook, reading: Reading) -> Records:
    nodes = _sheet(book, "Nodes", "city", ["latitude", "longitude"], reading)
    links = _sheet(book, "Links", "nodea", ["distancekm", "distancekm2"], reading)
    cities = nodes.texts("city")
    spans_at: dict[str, dict[int, _Line]] = {city: {} for city in cities}
    east, west = links.numbers("distancekm", low=0), links.numbers("distancekm2", low=0)
    texts = map(links.texts, ("nodea", "nodez", "cableid", "cableid2"))
    for row, (a, z, *cables) in enumerate(zip(*texts, strict=True)):
        if math.isnan(east[row]):
            raise links.error(row, "the span has no distance. Give one.")
        for unknown in (city for city in (a, z) if city not in spans_at):
            raise links.error(
                row, f"{unknown!r} is not among the Nodes. {nearest(unknown, cities)}"
            )
        length = float(max(east[row], west[row]))  # the first, if the second is NaN
        spans_at[a][row] = _Line(a, z, length, tuple(cables))
        spans_at[z][row] = _Line(z, a, length, tuple(cables))

    # As in GNPy, only a place with two spans can be a mere amplifier or splice.
    places = zip(cities, nodes.texts("type"), strict=True)
    roadms = {
        city for city, type_ in places if type_.upper() == "ROADM" or len(spans_at[city]) != 2
    }
    lines, passed = [], set()
    for city in filter(roadms.__contains__, cities):
        for row, line in spans_at[city].items():
            if row in passed:
                continue
            while line.target not in roadms:
                [row] = spans_at[line.target].keys() - {row}
                line = line.then(spans_at[line.target][row])
            passed.add(row)
            lines.append(line)
    kept = nodes.columns.keys() & {"latitude", "longitude", "region"}
    sites = [
        {"id": city} | {key: nodes.columns[key][row] for key in sorted(kept)}
        for row, city in enumerate(cities)
        if city in roadms
    ]
    return _records(book.name, sites, lines, reading)


def _records(origin: str, sites: list[Attributes], lines: list[_Line], reading: Reading) -> Records:
    if not are_on_earth(sites):
        sites = [site | {"latitude": None, "longitude": None} for site in sites]
    cables = [sorted(set(line.cables) - {""}) for line in lines]
    links = [
        line._asdict() | {"length_km": round(line.length_km, 9), "cables": names or None}
        for line, names in zip(lines, cables, strict=True)
    ]
    records = graph_records(Graph(origin, nodes=sites, edges=links), reading)
    uses = Counter(name for names in cables for name in names)
    shared = [name for name, count in uses.items() if count > 1]
    if shared and "srlgs" not in records.links.columns:
        reading.warnings.append(
            f"{origin}: several links run in the same cable ({some(shared)}), but count as "
            "independent. To make groups of the cables, pass --column srlgs=cables --srlgs FILE."
        )
    return records
