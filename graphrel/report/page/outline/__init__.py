"""Coasts and borders, from Natural Earth (public domain) by scripts/make_outline.py.

The file is one list of integers: the number of rings of land, the number of all lines, each
line's number of points, and then the moves from point to point, east and then north. Signs are
folded into the lowest bit, and bytes are grouped by their significance, which packs best.
"""

import lzma
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphrel.network.table import FloatArray

CREDIT = "Coasts and borders: Natural Earth."
FILE = Path(__file__).with_name("natural_earth.xz")
STEP_DEGREES = 0.005


class Outline(NamedTuple):
    """Arrays with a row of longitude and latitude a point. Fill `land` by the even-odd rule."""

    land: list[FloatArray]
    borders: list[FloatArray]


def outline(west: float, south: float, east: float, north: float, detail: int = 2000) -> Outline:
    """What lies in a box, with about `detail` points across it. It may reach past the date line.

    Points outside are moved onto the box's edge, so choose it larger than the view.

    >>> iceland = outline(-26, 63, -12, 67)
    >>> len(iceland.land) > 0, iceland.borders
    (True, [])
    """
    low, high = np.array([west, south]), np.array([east, north])
    grain = (high - low).max() / detail
    lines, corners, land_count = _world()
    found = Outline([], [])
    for turn in (-720, -360, 0, 360, 720):
        shift = np.array([turn, 0])
        meets = (corners[:, 0] + shift < high) & (corners[:, 1] + shift > low)
        for line in np.flatnonzero(meets.all(axis=1)).tolist():
            points = _thinned(np.clip(lines[line] + shift, low, high), low, high, grain)
            if line < land_count and len(points) > 3:
                found.land.append(points)
            elif line >= land_count and ((points > low) & (points < high)).all(axis=1).any():
                found.borders.append(points)
    return found


def _thinned(points: FloatArray, low: FloatArray, high: FloatArray, grain: float) -> FloatArray:
    """Without the points that repeat the last one's grain, or only follow an edge of the box."""
    points = points[np.diff(points, axis=0, prepend=np.nan).any(axis=1)]
    edges = np.hstack([points == low, points == high])
    is_needed = np.ones(len(points), dtype=bool)
    is_needed[1:-1] = ~(edges[:-2] & edges[1:-1] & edges[2:]).any(axis=1)
    points = points[is_needed]
    is_new = np.diff(points // grain, axis=0, append=np.nan).any(axis=1)
    is_new |= np.arange(len(points)) == 0
    thinned: FloatArray = points[is_new | edges[is_needed].any(axis=1)]
    return thinned


@cache
def _world() -> tuple[list[FloatArray], FloatArray, int]:
    """All lines, the two corners of each one's box, and how many of them are rings of land."""
    planes = np.frombuffer(lzma.decompress(FILE.read_bytes()), dtype=np.uint8).reshape(4, -1)
    folded = planes.T.copy().view("<u4").ravel().astype(np.int64)
    numbers = (folded >> 1) ^ -(folded & 1)
    land_count, line_count = numbers[:2].tolist()
    sizes, moves = np.split(numbers[2:], [line_count])
    points = moves.reshape(2, -1).cumsum(axis=1).T * STEP_DEGREES
    starts = sizes.cumsum() - sizes
    corners = [extreme.reduceat(points, starts) for extreme in (np.minimum, np.maximum)]
    return np.split(points, starts[1:]), np.stack(corners, axis=1), land_count
