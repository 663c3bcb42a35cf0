"""Corridors: the sets of lines that run together, and for how far."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.geometry.runs import Runs


class Corridor(NamedTuple):
    lines: frozenset[int]
    metres: float
    stretches: dict[int, list[tuple[float, float]]]  # where it lies on the tape, for each line


class _Stretch(NamedTuple):
    """A part of one line along which its neighbours stay the same."""

    low: float
    high: float
    lines: frozenset[int]  # itself included
    taken_by: list[frozenset[int]]


def find_corridors(runs: Runs, within: float, least: float) -> list[Corridor]:
    """Each set of lines that all lie near each other for `least` metres, the largest sets first.

    A set's length is the least that any of its lines spends near all the others, outside the
    corridors of larger sets. So three lines in one trench make one corridor and not four, and
    where a larger set is too short to count, its stretch falls to the smaller ones.
    """
    stretches = _stretches(runs)
    candidates = {each.lines for line in stretches.values() for each in line}
    candidates.update(map(frozenset, zip(runs.line.tolist(), runs.other.tolist(), strict=True)))
    corridors = []
    for lines in sorted(candidates, key=lambda lines: (-len(lines), sorted(lines))):
        free: list[list[_Stretch]] = []
        metres = np.inf
        for line in sorted(lines):
            shared = [each for each in stretches.get(line, ()) if lines <= each.lines]
            free.append([each for each in shared if not any(map(lines.issubset, each.taken_by))])
            metres = min(metres, sum(each.high - each.low for each in free[-1]))
            # Where a trench fans out, neighbours part a little later than the rest.
            if metres < (least if len(free[-1]) == len(shared) else max(least, 2 * within)):
                break
        else:
            for each in (each for line in free for each in line):
                each.taken_by.append(lines)
            along = dict(zip(sorted(lines), map(_end_to_end, free), strict=True))
            corridors.append(Corridor(lines, round(metres, 3), along))
    return corridors


def _stretches(runs: Runs) -> dict[int, list[_Stretch]]:
    changes: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for line, other, low, high in zip(*(column.tolist() for column in runs), strict=True):
        changes[line] += [(low, other), (high, other)]
    stretches: dict[int, list[_Stretch]] = defaultdict(list)
    for line, events in changes.items():
        near, since = {line}, 0.0
        for at, other in sorted(events):
            if len(near) > 1 and at > since:
                stretches[line].append(_Stretch(since, at, frozenset(near), []))
            near ^= {other}
            since = at
    return stretches


def _end_to_end(stretches: Collection[_Stretch]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for low, high, *_ in stretches:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == low else low, high))
    return joined
