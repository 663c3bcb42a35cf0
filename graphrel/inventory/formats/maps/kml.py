"""KML, as Google Earth, My Maps and GIS programs write it."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from graphrel.errors import InputError, some
from graphrel.inventory.formats.maps.features import (
    Feature,
    Layer,
    combined,
    layer_of,
    shape_of,
    vertices,
    with_id,
)
from graphrel.inventory.maps.coordinates import check_vertices
from graphrel.inventory.tables.files import read_text, xml_elements
from graphrel.inventory.tables.reading import Reading
from graphrel.network.courses import Shape
from graphrel.network.table import FloatArray

# ArcGIS writes a feature's attributes into its description, as a table of two columns.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)
_SERIAL = re.compile(r"(?:ID_|.*\.)?\d*")  # would be another line's after the next export
# KML has no column for a status, so people sort their lines into folders.
_STAGE = re.compile(
    r"\b(?:planned|proposed|future|under construction|decommissioned|retired|abandoned)\b",
    re.IGNORECASE,
)


def read_kml(path: Path, reading: Reading, beside: frozenset[str] = frozenset()) -> list[Layer]:
    """`beside` names the files of the same archive, which are read anyway."""
    origin, text = path.name, read_text(path, reading)
    check_vertices(origin, text.count(",") // 2)
    features, staged = [], {}
    roots = xml_elements(origin, text, {"kml"})
    for element, folders in (each for root in roots for each in _walk(root, [])):
        if element.tag == "Placemark":
            feature = _feature(origin, element, folders)
            stage = _STAGE.search(" ".join(folders))
            if stage and "status" not in map(str.lower, feature.properties):
                feature.properties["status"] = staged[folders[-1]] = stage[0].lower()
            features.append(feature)
        elif _text(element, ".//href").rpartition("/")[2] not in beside:
            reading.doubts.append(
                f"{origin}: the network link {_text(element, 'name')!r} was not followed. To read "
                "what it shows, save its contents into the file."
            )
    if staged and reading.named("links", "status") is None:
        reading.doubts.append(
            f"{origin}: what lies in {some(map(repr, staged), 3)} is not live, by the folder's "
            "name. If that is right, pass --column status=status; if not, --column status="
        )
    return [layer_of(origin, features, reading)._replace(is_text=True)]


def _walk(holder: Element, folders: list[str]) -> Iterator[tuple[Element, list[str]]]:
    """The placemarks and network links, each with the names of the folders that it is in."""
    for element in holder:
        if element.tag in ("Placemark", "NetworkLink"):
            yield element, folders
        elif element.tag in ("Document", "Folder"):
            name = _text(element, "name") if element.tag == "Folder" else ""
            yield from _walk(element, [*folders, name] if name else folders)


def _feature(origin: str, placemark: Element, folders: list[str]) -> Feature:
    properties = ({"folder": folders[-1]} if folders else {}) | _properties(placemark)
    try:
        feature = Feature(properties, _shape(placemark))
    except ValueError:
        raise InputError(
            f"{origin}, placemark {_text(placemark, 'name')!r}: the coordinates are not "
            "longitude,latitude pairs. Repair or remove it."
        ) from None
    id_ = placemark.get("id", "")
    is_line = feature.shape and feature.shape.kind == "line"  # a point goes by its name
    return with_id(feature, id_) if is_line and not _SERIAL.fullmatch(id_) else feature


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _properties(placemark: Element) -> dict[str, Any]:
    description = _text(placemark, "description")
    rows = _TABLE_ROW.findall(description)
    pairs = [(html.unescape(name), html.unescape(value)) for name, value in rows]
    pairs += [(data.get("name", ""), _text(data, "value")) for data in placemark.iter("Data")]
    pairs += [(data.get("name", ""), data.text or "") for data in placemark.iter("SimpleData")]
    properties = {name.strip(): value.strip() for name, value in pairs if value != "<Null>"}
    spelled = {name.lower() for name in properties}
    own = {"name": _text(placemark, "name"), "description": "" if rows else description}
    kept = {name: value for name, value in own.items() if value and name not in spelled}
    return kept | {name: value for name, value in properties.items() if name}


def _shape(element: Element) -> Shape | None:
    match element.tag:
        case "Point":
            return shape_of("point", [_vertices(element)])
        case "LineString" | "LinearRing":
            return shape_of("line", [_vertices(element)])
        case "Track":
            steps = [(step.text or "").split() for step in element.iter("coord")]
            return shape_of("line", [vertices(list(filter(None, steps)))])
        case "Polygon":
            sides = ("outerBoundaryIs/LinearRing", "innerBoundaryIs/LinearRing")
            rings = (ring for side in sides for ring in element.iterfind(side))
            return shape_of("area", map(_vertices, rings), has_holes=True)
        case "Placemark" | "MultiGeometry" | "MultiTrack":
            return combined(map(_shape, element))
    return None


def _vertices(element: Element) -> FloatArray:
    text = " ".join(_text(element, "coordinates").split()).replace(", ", ",").replace(" ,", ",")
    rows = [vertex.split(",") for vertex in text.split()]
    if any(len(row) > 3 for row in rows):  # decimal commas, or no space between two vertices
        raise ValueError
    return vertices([row[:2] for row in rows])
