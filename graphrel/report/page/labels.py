"""Site names, each on its clearest side, and held back until the zoom leaves room for it."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graphrel.network.table import FloatArray, IntArray
from graphrel.report.page.layout import WIDTH, Layout

FONT_SIZE = 12
_LONGEST = 26  # characters
_HALF_HEIGHT = 0.6 * FONT_SIZE
_SIDES = np.array([(1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1), (0, 1)] * 2)
_GAPS = np.repeat([3, 11], len(_SIDES) // 2)[:, None]  # the wider one gets clear of a hub's links
_HEADINGS = _SIDES / np.linalg.norm(_SIDES, axis=1, keepdims=True)


@dataclass(frozen=True)
class Label:
    text: str
    x: float  # of its middle, from the site; zooming leaves this as it is
    y: float
    zoom: float  # from which on it covers no other


def place_labels(
    names: Mapping[int, str], layout: Layout, lines: Sequence[FloatArray], radii: FloatArray
) -> dict[int, Label]:
    """A label for each site that is named, clear of the `lines`. The first sites choose first."""
    sites, count = list(names), len(names)
    points, radii, elbow_room = layout.points[sites], radii[sites], layout.elbow_room[sites]
    ink = _Ink(layout, lines)
    # The boxes to keep clear of: each named site's dot, then its label once that is placed.
    anchors, offsets = np.vstack([points, points]), np.zeros((2 * count, 2))
    # A name must stand nearer to its own dot than to any other.
    halves = np.tile(radii[:, None] + _GAPS.min() + 1, (2, 2))
    shown_from = np.repeat([1.0, np.inf], count)
    labels = []
    for site, name in enumerate(names.values()):
        text = name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"
        half = np.array([_width(text) / 2, _HALF_HEIGHT])
        sides = _SIDES * half + _HEADINGS * (radii[site] + _GAPS)
        apart = anchors - points[site]
        near = (np.abs(apart) < 2 * (half + halves + radii.max() + _GAPS.max())).all(axis=1)
        near[site] = False
        zoom = _clear_from(
            apart[near], sides[:, None] - offsets[near], half + halves[near], shown_from[near]
        )
        middle = points[site] + sides
        outside = ((middle < half) | (middle + half > (WIDTH, layout.height))).any(axis=1)
        # Among other sites, a name at a distance would be taken for theirs.
        is_astray = (_GAPS[:, 0] > _GAPS.min()) & (elbow_room[site] < 4 * _GAPS.max())
        nearest = np.linalg.norm(apart[near] - sides[:, None], axis=2).min(axis=1, initial=np.inf)
        is_by_another = nearest < np.linalg.norm(sides, axis=1)
        crossed = ink.within(middle - half, middle + half)
        best = np.lexsort((crossed, is_by_another, zoom, is_astray, outside))[0]
        own = count + site
        offsets[own], halves[own], shown_from[own] = sides[best], half, zoom[best]
        labels.append(Label(text, sides[best, 0], sides[best, 1], zoom[best]))
    return dict(zip(sites, labels, strict=True))


def _clear_from(
    apart: FloatArray, offset: FloatArray, reach: FloatArray, shown_from: FloatArray
) -> FloatArray:
    """For each side, the zoom beyond which a box there meets none of the others.

    At the zoom z, two boxes meet if |z · apart − offset| < reach on both axes.
    """
    apart = np.where(apart == 0, 1e-9, apart)
    middle, spread = offset / apart, reach / np.abs(apart)
    begins = np.maximum((middle - spread).max(axis=2), shown_from)
    ends = (middle + spread).min(axis=2)
    clear: FloatArray = np.where(begins < ends, ends, 1).max(axis=1, initial=1)
    return clear


class _Ink:
    """How much of a box the links cover in the whole view, from a table of running sums."""

    def __init__(self, layout: Layout, lines: Sequence[FloatArray]) -> None:
        self._size = np.array([WIDTH, int(layout.height)])
        inked = np.zeros(self._size + 1)
        for line in lines:
            along = np.abs(np.diff(line, axis=0, prepend=line[:1])).max(axis=1).cumsum()
            steps = np.arange(min(along[-1], 10 * WIDTH) + 1)
            passed = np.column_stack([np.interp(steps, along, axis) for axis in line.T])
            inked[self._cells(passed)] = 1
        self._sums = inked.cumsum(axis=0).cumsum(axis=1)

    def within(self, low: FloatArray, high: FloatArray) -> FloatArray:
        (left, top), (right, bottom), sums = self._cells(low - 2), self._cells(high + 1), self._sums
        return np.asarray(
            sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top]
        )

    def _cells(self, points: FloatArray) -> tuple[IntArray, ...]:
        return tuple(np.clip(points, 0, self._size).astype(np.int64).T)


def _width(text: str) -> float:
    """A little more than the text takes in Arial or Helvetica."""

    def ems(letter: str) -> float:
        if letter in "MWmw@%…" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        if letter in "fijlrtI .,:;'()-":
            return 0.32
        return 0.74 if letter.isupper() else 0.58

    return FONT_SIZE * sum(map(ems, text)) + 2
