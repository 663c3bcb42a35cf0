"""Zones as groups: a flood plain or a fault is a risk of its own to every link that touches it."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from graphrel.algorithms.geometry.areas import lines_touching
from graphrel.errors import InputError, counted, some
from graphrel.inventory.dispatch import read_part
from graphrel.inventory.maps.found_groups import (
    Found,
    lasting_id,
    link_ids,
    with_groups,
    without_groups,
)
from graphrel.inventory.maps.shapes import shape_column, shapes_in
from graphrel.inventory.tables.reading import Reading
from graphrel.network import Network
from graphrel.network.courses import FOUND, GEOMETRY, ZONE, Shape, as_wkt, polygons_of, ways_of
from graphrel.network.intake import Section
from graphrel.network.records import check_groups
from graphrel.network.table import Table


def with_zones(net: Network, file: str, reading: Reading) -> Network:
    table, areas = _read_zones(Path(file).expanduser(), reading)
    zones = check_groups(table, reading)
    if zones.probability.max() < 0.5:
        reading.doubts.append(
            f"{table.origin}: every probability is under 0.5, and is read as that of working. "
            "If it is that of failing, name the property unavailability."
        )
    live, straight = ways_of(net.links, net.sites)
    if straight:
        reading.warnings.append(
            f"For zones, {counted(straight, 'link')} without a course counted as straight."
        )
    if unplaced := sum(not course for course in live):
        reading.doubts.append(
            f"No zone can hold {counted(unplaced, 'link')} with neither a course nor places for "
            "the ends. Give the sites a latitude and a longitude."
        )
    courses = live + ways_of(net.planned, net.sites)[0]
    touching = lines_touching(list(map(polygons_of, areas)), courses)
    found = [Found(*pair) for pair in zip(zones.rows(), touching, strict=True) if pair[1]]
    if idle := [id_ for id_, links in zip(zones.ids, touching, strict=True) if not links]:
        reading.skipped["zone touches no link"] += len(idle)
    if not found:
        reading.doubts.append(
            f"{table.origin}: no link touches any zone ({some(idle, 3)}). Check their coordinates."
        )
    ids = link_ids(net)
    rows = [[row["id"], row["probability"], sorted(ids[n] for n in links)] for row, links in found]
    reading.sections.append(Section("Zones", ["id", ">probability", "links"], rows))
    return with_groups(without_groups(net, ZONE), found)


def _read_zones(path: Path, reading: Reading) -> tuple[Table, list[Shape]]:
    table = read_part("srlgs", path, reading)
    column = shape_column(table)
    shapes = shapes_in(table, column, reading)[0] if column else []
    areas = {row: shape for row, shape in enumerate(shapes) if shape and shape.kind == "area"}
    if not areas:
        raise InputError(
            f"{path.name} has no polygons in longitude and latitude. Give --zones a map of areas."
        )
    if others := len(table) - len(areas):
        reading.doubts.append(
            f"{path.name}: left out {counted(others, 'feature')} without a polygon. To make a "
            "zone of a line or a point, buffer it."
        )
    table = table.take(list(areas))
    outlines = list(map(as_wkt, areas.values()))
    given = zip(table.texts("id"), table.texts("name"), strict=True)
    names = [id_ or name for id_, name in given]
    uses = Counter(names)
    ids = [
        name if name and uses[name] == 1 else lasting_id(name or ZONE, outline)
        for name, outline in zip(names, outlines, strict=True)
    ]
    titles = [name or own for name, own in zip(table.texts("name"), names, strict=True)]
    columns = {name: cells for name, cells in table.columns.items() if name != column}
    columns |= {"id": ids, "name": titles, FOUND: [ZONE] * len(ids), GEOMETRY: outlines}
    return replace(table, columns=columns), list(areas.values())
