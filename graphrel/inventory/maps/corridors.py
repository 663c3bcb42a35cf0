"""Corridors as groups. They add dependence and no risk: each link alone stays as available."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphrel.algorithms.geometry.corridors import Corridor, find_corridors
from graphrel.algorithms.geometry.runs import find_runs
from graphrel.algorithms.geometry.segments import Segments
from graphrel.errors import counted, some
from graphrel.inventory.maps.found_groups import (
    Found,
    lasting_id,
    link_ids,
    link_titles,
    with_groups,
    without_groups,
)
from graphrel.inventory.tables.reading import Reading
from graphrel.network import Network
from graphrel.network.courses import (
    CORRIDOR,
    FOUND,
    GEOMETRY,
    Shape,
    as_wkt,
    courses_of,
    place_in_words,
)
from graphrel.network.intake import Section
from graphrel.network.table import FloatArray

_SAME_RATE = 0.98
_OPAQUE_ID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-")  # a UUID


@dataclass
class _Shared:
    corridor: Corridor
    members: frozenset[int]
    risk: float  # −log of its probability


def with_corridors(net: Network, within: float, least_km: float, reading: Reading) -> Network:
    plain = without_groups(net, CORRIDOR)
    courses = courses_of(net.links) + courses_of(net.planned)
    if not any(courses):
        reading.doubts.append(
            "No link has a course, so no corridor can be found. Give the links a column geometry, "
            "or leave out --corridor-metres."
        )
        return net
    if missing := sum(not course for course in courses[: len(net.links)]):
        reading.warnings.append(
            f"Corridors were not sought along {counted(missing, 'link')} without a course."
        )
    segments = Segments.of(courses, sag=within / 20)
    shared = _shared_risks(plain, segments, within, 1000 * least_km, reading)
    shared.sort(key=lambda each: -each.corridor.metres)
    found = _described(plain, segments, shared, reading)
    # An export that is read again keeps its figures to the last digit.
    return net if _is_found_already(net, found) else with_groups(plain, found)


def _shared_risks(
    net: Network, segments: Segments, within: float, least: float, reading: Reading
) -> list[_Shared]:
    """The live links' corridors come first, so that nothing planned changes a live figure."""
    live = len(net.links)
    probability = np.concatenate([net.links.probability, net.planned.probability])
    left = -np.log(np.maximum(probability, 1e-300))
    rate = left / np.maximum(segments.line_metres, 1e-9)
    runs = find_runs(segments, within, least)
    is_live = np.maximum(runs.line, runs.other) < live

    def risk_of(corridor: Corridor) -> float:
        return float(corridor.metres * rate[list(corridor.lines)].min())

    corridors = find_corridors(runs.take(np.flatnonzero(is_live)), within, least)
    shared = {each.lines: _Shared(each, each.lines, risk_of(each)) for each in corridors}
    _fit(list(shared.values()), left, net, reading)
    for corridor in [] if is_live.all() else find_corridors(runs, within, least):
        planned = [line for line in corridor.lines if line >= live]
        built = corridor.lines.difference(planned)
        if not planned:
            continue
        # Several live links already share a corridor here, and the new one is a part of that.
        hosts = [shared[built]] if built in shared else []
        if not hosts and len(built) > 1:
            hosts = [each for each in shared.values() if len(each.corridor.lines & built) > 1]
        host = max(hosts, key=lambda each: (len(each.members & built), each.risk), default=None)
        payers = planned if host else list(corridor.lines)
        risk = min(risk_of(corridor), left[payers].min(), host.risk if host else np.inf)
        is_whole = host and corridor.metres > host.corridor.metres - least
        if host and is_whole and _SAME_RATE * host.risk <= risk and host.risk <= left[payers].min():
            host.members, risk = host.members | corridor.lines - built, host.risk
        else:
            members = host.members.union(planned) if host else corridor.lines
            shared[corridor.lines] = _Shared(corridor, members, risk)
            if host:
                host.risk -= risk
        left[payers] -= risk
    return list(shared.values())


def _fit(shared: list[_Shared], left: FloatArray, net: Network, reading: Reading) -> None:
    """Take the corridors' risks from those `left` to their links, which cannot give more.

    A link between two others that are too far from each other is in two corridors at once.
    """
    asked = np.zeros(len(left))
    for each in shared:
        asked[list(each.members)] += each.risk
    granted = np.where(asked > left, left / np.maximum(asked, 1e-300), 1)
    for each in shared:
        each.risk *= granted[list(each.members)].min()
        left[list(each.members)] -= each.risk
    np.maximum(left, 0, out=left)
    if short := [net.link_ids[link] for link in np.flatnonzero(granted < 0.9).tolist()]:
        reading.doubts.append(
            f"The neighbours of {some(map(net.link_title, short), 3)} lie too far from each other "
            "to be one corridor, so the shared risk was divided among several. To make them one, "
            "widen --corridor-metres."
        )


def _described(
    net: Network, segments: Segments, shared: list[_Shared], reading: Reading
) -> list[Found]:
    ids, titles = link_ids(net), link_titles(net)
    listed = net.links.srlgs + net.planned.srlgs
    repair_hours = np.concatenate([net.links.mttr_hours, net.planned.mttr_hours]).tolist()
    are_opaque = any(map(_OPAQUE_ID.search, ids))
    found, rows = [], []
    for each in shared:
        corridor, members = each.corridor, sorted(each.members, key=ids.__getitem__)
        along = min(corridor.lines, key=ids.__getitem__)
        spans = corridor.stretches[along]
        parts = [part for span in spans for part in segments.stretch(along, *span)]
        middle = sum(max(spans, key=lambda span: span[1] - span[0])) / 2
        place = place_in_words(segments.stretch(along, middle, middle)[0][0])
        km = round(corridor.metres / 1000, 3)
        row: dict[str, Any] = {
            "id": lasting_id(CORRIDOR, sorted(ids[line] for line in corridor.lines)),
            "probability": float(np.exp(-each.risk)),
            "name": f"Corridor of {some(sorted(titles[line] for line in corridor.lines), 3)}",
            FOUND: CORRIDOR,
            "length_km": km,
            GEOMETRY: as_wkt(Shape("line", parts)),
        }
        built = [line for line in members if line < len(net.links)] or members
        if times := [repair_hours[line] for line in built if repair_hours[line] > 0]:
            row["mttr_hours"] = max(times)
        found.append(Found(row, members))
        covering = sorted(set.intersection(*(set(listed[line]) for line in members)))
        links, between = [ids[line] for line in members], [titles[line] for line in members]
        rows.append([row["id"], km, place, covering, *[between] * are_opaque, links])
    headers = [
        "id",
        ">km",
        "place",
        "listed in",
        *(["between", ".links"] if are_opaque else ["links"]),
    ]
    reading.sections.append(Section("Corridors", headers, rows))
    return found


def _is_found_already(net: Network, found: list[Found]) -> bool:
    before = {row["id"]: row for row in net.groups.rows() if row.get(FOUND) == CORRIDOR}
    memberships = net.links.srlgs + net.planned.srlgs
    count = sum(group in before for groups in memberships for group in groups)
    return count == sum(len(members) for _, members in found) and all(
        all(row["id"] in memberships[link] for link in members)
        and abs(before[row["id"]]["probability"] - row["probability"]) < 1e-14
        for row, members in found
    )
