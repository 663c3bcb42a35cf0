"""Where each site stands: by its coordinates or, without them, by its links."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from graphrel.network import Network
from graphrel.network.table import FloatArray, IntArray
from graphrel.report.page.projection import Projection

WIDTH = 720  # of the frame, in units of about a pixel
_LEAST_HEIGHT, _MOST_HEIGHT = 460, 780
_MARGIN = np.array([64, 36])
_LONGEST_HOP = 170  # so that three sites do not fill the frame
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_ROUNDS = 120


@dataclass(frozen=True)
class Layout:
    points: FloatArray  # (sites, 2) in the frame, with y downwards
    height: float
    is_guessed: NDArray[np.bool_]  # on a map, but not at coordinates of its own
    projection: Projection | None = None  # unless it is a diagram
    map_height: float = 0.0  # below it stand the pieces that have no coordinates

    @cached_property
    def elbow_room(self) -> FloatArray:
        """The distance from each site to the nearest other."""
        return np.asarray(KDTree(self.points).query(self.points, k=2)[0])[:, 1]

    def wraps(self, x: float, other_x: float) -> bool:
        """Whether the short way between two places is round the back of the globe."""
        return self.projection is not None and abs(x - other_x) > 180 * self.projection.scale[0]


def has_coordinates(net: Network) -> NDArray[np.bool_]:
    return ~(np.isnan(net.sites.latitude) | np.isnan(net.sites.longitude))


def is_mappable(net: Network) -> bool:
    """Half of the sites must have coordinates, and not all the same."""
    located = has_coordinates(net)
    places = set(zip(net.sites.latitude[located], net.sites.longitude[located] % 360, strict=True))
    return len(places) > 1 and 2 * int(located.sum()) >= len(located)


def adjacency(site_count: int, ends: IntArray) -> csr_array:
    one_way = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (site_count, site_count))
    return csr_array(one_way + one_way.T)


def lay_out(net: Network, courses: Sequence[FloatArray] = ()) -> Layout:
    """On a map, the frame also holds the `courses`, which are in longitude and latitude."""
    graph = adjacency(len(net.sites), net.links.ends)
    if is_mappable(net):
        return _map(net, graph, courses)
    points = _diagram(graph, row_hops=2.2 * math.sqrt(len(net.sites)))
    scale, shift, height = _fit(points, _LONGEST_HOP)
    return Layout(points * scale + shift, height, np.zeros(len(points), np.bool_))


def _map(net: Network, graph: csr_array, courses: Sequence[FloatArray]) -> Layout:
    """An equirectangular map, true to scale at its middle latitude."""
    located = has_coordinates(net)
    sites = np.column_stack([net.sites.longitude, net.sites.latitude])[located]
    east, north = np.vstack([sites, *courses]).T
    east = _unwrapped(east)
    squeeze = max(math.cos(math.radians((north.min() + north.max()) / 2)), 0.1)
    known = np.column_stack([east * squeeze, -north])
    scale, shift, height = _fit(known, math.inf)
    points = np.zeros((len(located), 2))
    points[located] = known[: len(sites)] * scale + shift
    projection = Projection(scale * np.array([squeeze, -1]), shift, (east.min() + east.max()) / 2)

    piece = connected_components(graph, directed=False)[1]
    is_adrift = ~np.isin(piece, piece[located])
    if (tied := np.flatnonzero(~located & ~is_adrift)).size:
        # Each stands at the mean of its neighbours.
        links = graph[tied]
        balance = np.diag(links.sum(axis=1)) - links[:, tied].toarray()
        points[tied] = np.linalg.solve(balance, links[:, located] @ points[located])
    is_guessed = ~located
    anchored = np.concatenate([np.flatnonzero(located), tied])
    is_guessed[_spread_shared_places(points, anchored)] = True

    map_height = height
    if (adrift := np.flatnonzero(is_adrift)).size:
        room = WIDTH - 2 * _MARGIN[0]
        strip = _diagram(graph[adrift][:, adrift], row_hops=max(12, 4 * math.sqrt(len(adrift))))
        strip *= min(60, room / max(strip[:, 0].max(), 1))
        points[adrift] = strip + np.array([_MARGIN[0], height + _MARGIN[1] / 2])
        height = points[:, 1].max() + _MARGIN[1]
    return Layout(points, height, is_guessed, projection, map_height)


def _unwrapped(longitude: FloatArray) -> FloatArray:
    """Cut the globe at the date line, as atlases do, unless the network is much emptier elsewhere.

    >>> _unwrapped(np.array([175.0, -170.0, 140.0])).tolist()
    [175.0, 190.0, 140.0]
    """
    east = longitude % 360
    ordered = np.sort(east)
    westmost = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    tight, usual = np.where(east < westmost, east + 360, east), (longitude + 180) % 360 - 180
    return usual if np.ptp(usual) < 1.1 * np.ptp(tight) else tight


def _fit(points: FloatArray, largest_scale: float) -> tuple[float, FloatArray, float]:
    """The scale and shift that centre the points in the frame, and the frame's height."""
    low, high = points.min(axis=0), points.max(axis=0)
    room = np.array([WIDTH, _MOST_HEIGHT]) - 2 * _MARGIN
    scale = min(largest_scale, float((room / np.maximum(high - low, 1e-6)).min()))
    height = max(_LEAST_HEIGHT, float((high - low)[1] * scale + 2 * _MARGIN[1]))
    return scale, np.array([WIDTH, height]) / 2 - scale * (low + high) / 2, height


def _spread_shared_places(points: FloatArray, sites: IntArray) -> list[int]:
    """Leave the first site at each place, and move the others onto a spiral around it."""
    crowds: dict[tuple[float, ...], list[int]] = {}
    for site, place in zip(sites.tolist(), points[sites].round(2).tolist(), strict=True):
        crowds.setdefault(tuple(place), []).append(site)
    spacing = min(16, 140 / math.sqrt(len(points)))
    for crowd in crowds.values():
        turn = np.arange(len(crowd))
        radius = np.sqrt(turn) * min(spacing, 0.8 * _MARGIN[1] / math.sqrt(len(crowd)))
        angle = turn * _GOLDEN_ANGLE
        points[crowd] += np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return [site for crowd in crowds.values() for site in crowd[1:]]


def _diagram(graph: csr_array, row_hops: float) -> FloatArray:
    """Each piece with links about 1 long; the pieces in rows, the largest first."""
    piece = connected_components(graph, directed=False)[1]
    points = np.zeros((len(piece), 2))
    left = top = row_height = 0.0
    for number in np.argsort(-np.bincount(piece), kind="stable"):
        sites = np.flatnonzero(piece == number)
        shape = _least_stress(shortest_path(graph[sites][:, sites], unweighted=True))
        shape -= shape.min(axis=0)
        width, height = shape.max(axis=0)
        if left and left + width > row_hops:
            left, top, row_height = 0.0, top + row_height + 1, 0.0
        points[sites] = shape + np.array([left, top])
        left, row_height = left + width + 1.5, max(row_height, height)
    return points


def _least_stress(hops: FloatArray) -> FloatArray:
    """Points whose distances come close to `hops`: classical scaling, then stress majorisation.

    Gansner, Koren and North, "Graph drawing by stress majorization", 2004.
    """
    if len(hops) < 3:
        return np.column_stack([hops[0], np.zeros(len(hops))])
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    spread, axes = np.linalg.eigh(-centred / 2)
    points: FloatArray = axes[:, [-1, -2]] * np.sqrt(np.abs(spread[[-1, -2]]))
    # Sites with the same neighbours start at one point, and would never part.
    points += np.random.default_rng(0).normal(0, 0.01, points.shape)
    closeness = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    weight = closeness**2
    solve = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(hops))
    for _ in range(_ROUNDS):
        push = closeness / np.maximum(cdist(points, points), 1e-9)
        points = solve @ (push.sum(axis=1, keepdims=True) * points - push @ points)
    return points
