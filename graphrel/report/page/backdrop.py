"""What lies behind the network: land, borders, and a grid of degrees."""

import math
from dataclasses import dataclass

import numpy as np

from graphrel.report.page.layout import WIDTH, Layout
from graphrel.report.page.outline import CREDIT, outline
from graphrel.report.page.projection import Projection, path_of

_GRID_DEGREES = (60, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_BEYOND = np.array([420, 60])  # the frame, which a wide or a low window shows too
_LEAST_KM = 60  # across a map with coasts: on a town's, they would run through the wrong streets
_DETAIL = 4000


@dataclass(frozen=True)
class Backdrop:
    land: str = ""
    borders: str = ""
    credit: str = ""
    meridians: tuple[tuple[float, str], ...] = ()  # each one's position and name
    parallels: tuple[tuple[float, str], ...] = ()


def backdrop_of(layout: Layout) -> Backdrop:
    if (projection := layout.projection) is None:
        return Backdrop()
    meridians, parallels = _grid(projection, layout.map_height)
    if WIDTH / projection.km < _LEAST_KM:
        return Backdrop(meridians=meridians, parallels=parallels)
    has_strip = layout.height > layout.map_height
    far_corner = np.array([WIDTH, layout.map_height]) + _BEYOND * (1, not has_strip)
    (west, north), (east, south) = projection.degrees(np.array([-_BEYOND, far_corner]))
    world = outline(west, max(south, -90), east, min(north, 90), _DETAIL)
    land, borders = (path_of(map(projection.place, lines), 1) for lines in world)
    return Backdrop(land, borders, CREDIT, meridians, parallels)


def _grid(projection: Projection, height: float) -> tuple[tuple[tuple[float, str], ...], ...]:
    (x_scale, y_scale), shift = np.abs(projection.scale), projection.shift
    step = next((each for each in _GRID_DEGREES if each * y_scale <= 240), None)
    if step is None:
        return (), ()

    def lines(scale: float, origin: float, size: float) -> list[tuple[float, float]]:
        first, last = ((edge - origin) / scale / step for edge in (30, size - 30))
        degrees = (step * each for each in range(math.ceil(first), math.floor(last) + 1))
        return [(origin + each * scale, each) for each in degrees]

    meridians = ((x, (east + 180) % 360 - 180) for x, east in lines(x_scale, shift[0], WIDTH))
    parallels = (each for each in lines(y_scale, shift[1], height) if abs(each[1]) <= 90)
    return (
        tuple((x, _degrees(east, "EW")) for x, east in meridians),
        tuple((y, _degrees(south, "SN")) for y, south in parallels),
    )


def _degrees(angle: float, sides: str) -> str:
    size = round(abs(angle), 2)
    return f"{size:g}°{'' if size in (0, 180) else sides[int(angle < 0)]}"
