"""Derive the page's coasts and borders from Natural Earth's 1:10m countries (public domain).

Usage: npm pack world-atlas@2.0.2 && make_outline.py world-atlas-2.0.2.tgz
"""

import json
import lzma
import sys
import tarfile
from collections import Counter

import numpy as np
import shapely

from graphrel.report.page.outline import FILE, STEP_DEGREES

TOLERANCE_DEGREES = 0.006
SMALLEST_ISLAND_DEGREES = 0.03
MOST_BYTES = 400_000


def rings_of(geometry):
    polygons = [geometry["arcs"]] if geometry["type"] == "Polygon" else geometry["arcs"]
    return [ring for polygon in polygons for ring in polygon]


def unwrapped(line):
    """Longitudes that run on past the date line."""
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


def closed(ring):
    """Antarctica goes round the pole, so that on a flat map it closes along the bottom."""
    if abs(ring[0, 0] - ring[-1, 0]) < 180:
        return ring
    return np.vstack([ring, (ring[-1, 0], -90), (ring[0, 0], -90), ring[0]])


def in_steps(line):
    simple = shapely.simplify(shapely.linestrings(line), TOLERANCE_DEGREES)
    return np.round(shapely.get_coordinates(simple) / STEP_DEGREES).astype(np.int64)


with tarfile.open(sys.argv[1]) as package:
    topology = json.load(package.extractfile("package/countries-10m.json"))
scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

land = [
    closed(unwrapped(np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])))
    for geometry in topology["objects"]["land"]["geometries"]
    for ring in rings_of(geometry)
]
land = [in_steps(ring) for ring in land if np.ptp(ring, axis=0).max() > SMALLEST_ISLAND_DEGREES]
land = [ring for ring in land if len(ring) > 3]
countries_along = Counter(
    arc
    for country in topology["objects"]["countries"]["geometries"]
    for arc in {max(arc, ~arc) for ring in rings_of(country) for arc in ring}
)
borders = [in_steps(unwrapped(arcs[arc])) for arc, count in countries_along.items() if count > 1]

lines = [*land, *borders]
moves = np.diff(np.vstack(lines), axis=0, prepend=0)
numbers = np.concatenate([[len(land), len(lines)], list(map(len, lines)), moves.T.ravel()])
unsigned = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers).astype("<u4")
packed = lzma.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes(), preset=9)
if len(packed) >= MOST_BYTES:
    sys.exit(f"The outline has {len(packed):,} bytes. Raise the tolerance.")
FILE.write_bytes(packed)
print(
    f"{len(land):,} rings, {len(borders):,} borders, {len(moves):,} points, {len(packed):,} bytes"
)
