"""Made-up maps, drawn in kilometres east and north of a place."""

import json

import numpy as np
from pyproj import Geod

EARTH = Geod(ellps="WGS84")
HOME = (10, 50)
EVERYWHERE = {"equator": (20, 0), "north": (20, 70), "date line": (179.9, -17), "pole": (0, 89.9)}


def places(kilometres, at=HOME):
    east, north = np.array(kilometres, dtype=float).reshape(-1, 2).T
    origin = np.full(len(east), at[0]), np.full(len(east), at[1])
    found = EARTH.fwd(*origin, np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north))
    return np.column_stack(found[:2]).tolist()


def feature(kind, coordinates, properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(name, east, north, at=HOME, **properties):
    return feature("Point", places([east, north], at)[0], {"name": name} | properties)


def line(id_, *kilometres, at=HOME, **properties):
    return feature("LineString", places(kilometres, at), {"id": id_} | properties)


def parts(id_, *several, **properties):
    return feature("MultiLineString", list(map(places, several)), {"id": id_} | properties)


def square(name, east, north, half, at=HOME, **properties):
    corners = [(east + x * half, north + y * half) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    return feature("Polygon", [places([*corners, corners[0]], at)], {"name": name} | properties)


def save(path, *features, **members):
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features} | members))
    return path


def ends(net, part="links"):
    links = getattr(net, part)
    pairs = zip(links.ids, links.ends.tolist(), strict=True)
    return {id_: {net.sites.name[site] for site in pair} for id_, pair in pairs}


def members(net):
    """The links of each group, planned ones too."""
    links = list(
        zip(net.links.ids + net.planned.ids, net.links.srlgs + net.planned.srlgs, strict=True)
    )
    return {group: {id_ for id_, groups in links if group in groups} for group in net.groups.ids}


def totals(net):
    """Each link's availability with its groups."""
    group = dict(zip(net.groups.ids, net.groups.probability, strict=True))
    rows = net.links.rows() + net.planned.rows()
    return {
        row["id"]: row["probability"] * np.prod([group[g] for g in row["srlgs"]]) for row in rows
    }


def cases(net):
    rows = (row for each in net.as_read.sections if "map" in each.title for row in each.rows)
    return [(case, item) for case, item, *_ in rows]
