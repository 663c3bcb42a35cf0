"""A line's ends: the sites that it names, else the nearest ones, else junctions."""

import math
from collections import defaultdict

import numpy as np

from graphrel.algorithms.geometry.earth import lengths_km, norm, points_at
from graphrel.algorithms.geometry.joining import meeting_points, nearest_points
from graphrel.inventory.maps.findings import Case, Findings, distance_in_words
from graphrel.inventory.maps.lines import Line, tip_points
from graphrel.inventory.maps.points import Points

_LINES_THAT_PLACE_A_SITE = 20


def imply_sites(lines: list[Line], points: Points) -> None:
    """For a source without sites: each name is one, where its lines meet."""
    ends: dict[str, list[tuple[Line, int]]] = defaultdict(list)
    for line in lines:
        for end, name in enumerate(line.names):
            if name:
                ends[name] += [(line, end)] if line.course else []
    sites = {name: points.add(name) for name in ends}
    # A line may be drawn either way, so it takes two that lead to different sites to be sure.
    is_sure = {name: len({line.names[1 - end] for line, end in ends[name]}) > 1 for name in ends}
    for name in sorted(filter(ends.__getitem__, ends), key=lambda name: not is_sure[name]):
        own = ends[name][:_LINES_THAT_PLACE_A_SITE]
        if is_sure[name]:
            choices = [*own, *((line, 1 - end) for line, end in own)]
            tips = tip_points(choices)
            misses = norm(tips[:, None] - tips).reshape(len(tips), 2, -1).min(axis=1).sum(axis=1)
            line, end = choices[int(misses.argmin())]
        else:
            line, end = own[0]
            if (other := sites.get(line.names[1 - end])) is not None:
                here, there = tip_points([(line, end), (line, 1 - end)]).tolist()
                end ^= points.metres(other, here) < points.metres(other, there)
        points.put(sites[name], line.tip(end))


def find_named_ends(lines: list[Line], points: Points, snap: float, findings: Findings) -> None:
    """Of several sites with one name, the nearest is meant."""
    for line in lines:
        if not line.course:
            called = [points.called(name) if name else [] for name in line.names]
            line.ends = [sites[0] if len(sites) == 1 else None for sites in called]
    named = [line for line in lines if line.course and any(line.names)]
    tips = tip_points([(line, end) for line in named for end in (0, 1)]).reshape(-1, 2, 3)
    for line, both in zip(named, tips.tolist(), strict=True):
        forward, backward = (
            [points.nearest(name, tip) for name, tip in zip(line.names, order, strict=True)]
            for order in (both, both[::-1])
        )
        line.is_reversed = backward[0][0] + backward[1][0] < forward[0][0] + forward[1][0]
        misses, sites = zip(*(backward if line.is_reversed else forward), strict=True)
        line.ends = list(sites)
        end = int(misses[1] > misses[0])
        if misses[end] > snap and line.is_live and sites[0] != sites[1]:
            detail = f"{distance_in_words(misses[end])} from {points.title(sites[end])}"
            findings.add(Case.FAR_END, line.title, line.tip(end), detail)


def find_other_ends(lines: list[Line], points: Points, snap: float, findings: Findings) -> None:
    """Live lines go first and among themselves, so that no other line can join two of them."""
    for is_live in (True, False):
        loose = [
            (line, end)
            for line in lines
            for end in (0, 1)
            if line.course and line.is_live == is_live and line.ends[end] is None
        ]
        if not loose:
            continue
        sites, located = points.located(live_only=is_live)
        nearest = nearest_points(located, tip_points(loose), snap).tolist()
        for (line, end), found in zip(loose, nearest, strict=True):
            name = line.names[end]
            if found >= 0:
                line.ends[end] = sites[found]
            elif name:
                line.ends[end] = (points.called(name) or [points.add(name, line.tip(end))])[0]
            if name and is_live:
                taken = f"taken as {points.title(sites[found])}" if found >= 0 else "a new site"
                findings.add(Case.UNKNOWN_END, name, line.tip(end), f"{line.title}: {taken}")
        _add_junctions([(line, end) for line, end in loose if line.ends[end] is None], points, snap)


def _add_junctions(loose: list[tuple[Line, int]], points: Points, snap: float) -> None:
    if not loose:
        return
    lines = {line: number for number, line in enumerate(dict.fromkeys(line for line, _ in loose))}
    metres = 1000 * lengths_km([line.course for line in lines], roughly=True)
    numbers = np.array([lines[line] for line, _ in loose])
    groups = meeting_points(tip_points(loose), numbers, metres, snap)
    places = [
        min(line.tip(end).tolist() for line, end in map(loose.__getitem__, g)) for g in groups
    ]
    sites, located = points.located(live_only=True)
    landmarks = [n for n, site in enumerate(sites) if points.is_landmark(site)]
    nearest = nearest_points(located[landmarks], points_at(np.array(places)), math.inf).tolist()
    for place, group, near in sorted(zip(places, groups, nearest, strict=True)):
        junction = points.add_junction(
            np.array(place), sites[landmarks[near]] if near >= 0 else None
        )
        for line, end in map(loose.__getitem__, group):
            line.ends[end] = junction
