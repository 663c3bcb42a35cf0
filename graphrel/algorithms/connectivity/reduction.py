"""Shrink a network without changing its reliability.

The network is split at its cut sites, and its chains and parallel links are merged. A merge
derives a new event from two older ones. In the end, the terminals are joined exactly when all
required events work and each of a few independent parts holds together.
"""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.chance import Chance
from graphrel.algorithms.connectivity.graph import (
    BELOW,
    ENTRY,
    LOW,
    ORDER,
    RANK,
    adjacency,
    depth_first,
    event_probabilities,
)
from graphrel.algorithms.connectivity.parts import Part, independent_parts
from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray, IntArray

# How an event is derived. Plain ints would have `_derive` compiled once for each.
_BOTH, _EITHER, _BOTH_GIVEN_EITHER = np.int64(1), np.int64(2), np.int64(3)
_SCANS_PER_LINK = 64  # a hub is scanned again after each merge beside it: this keeps that linear


class Reduced(NamedTuple):
    chance: FloatArray  # (events, 2): works, fails. The model's events, then the derived ones.
    recipe: IntArray  # (events, 3): how an event is derived, and from which two
    required: BoolArray  # by event
    all_required: Chance
    parts: list[Part]


def reduce_network(model: FailureModel, terminal: BoolArray, keep_certain: bool) -> Reduced | None:
    """None if the terminals are apart. Events of probability 0 or 1 stay with `keep_certain`."""
    works, site_at = event_probabilities(model), model.ends.ravel()
    if keep_certain or np.count_nonzero(works) == len(works):
        outages = np.zeros(model.link_count, np.int64)
    else:
        outages = model.never_works.astype(np.int64)
    start, halves = adjacency(site_at, len(terminal))
    tree, reached = depth_first(site_at, start, halves, outages, terminal)
    if not reached:
        return None
    groups = model.group_start, model.group_index + (len(works) - model.group_count)
    room = len(works) + 2 * model.link_count + len(model.group_index)
    chance, recipe = np.zeros((room, 2)), np.zeros((room, 3), np.int64)
    required = np.zeros(room, np.bool_)
    site_at, block, terminal = _split(site_at, outages, terminal, tree, reached, *groups, required)
    events, own_event, shared = _fold_groups(
        works, block, *groups, keep_certain, required, chance, recipe
    )
    start, halves = adjacency(site_at, len(terminal))
    events = _merge(
        site_at,
        start,
        halves,
        terminal,
        own_event,
        *groups,
        shared,
        events,
        required,
        chance,
        recipe,
    )
    parts = independent_parts(site_at, block, terminal, own_event, *groups, shared)
    all_required = Chance(*_all_work(chance, required))
    return Reduced(chance[:events], recipe[:events], required[:events], all_required, parts)


@kernel
def _split(
    site_at: IntArray,
    outages: IntArray,
    terminal: BoolArray,
    tree: IntArray,
    reached: int,
    group_start: IntArray,
    group_event: IntArray,
    required: BoolArray,
) -> tuple[IntArray, IntArray, BoolArray]:
    """Give each block between terminals a copy of the site that it hangs from, and drop the rest.

    Gives the new `site_at`, each link's block (0 for none) and the new terminals. Marks what
    every route needs: terminals, the cut sites between them, and the groups of bridges.
    """
    links, sites = len(outages), len(terminal)
    block_above = np.zeros(sites, np.int64)  # a block is named by the rank of its second site
    new_terminal = np.zeros(2 * sites, np.bool_)
    for rank in range(reached):
        site = tree[ORDER, rank]
        if terminal[site]:
            new_terminal[site] = required[links + site] = True
        if rank == 0:
            continue
        link, parent = tree[ENTRY, site] >> 1, site_at[tree[ENTRY, site]]
        if tree[LOW, site] < tree[RANK, parent]:
            block_above[site] = block_above[parent]
        elif tree[BELOW, site]:
            block_above[site] = rank
            new_terminal[parent] = new_terminal[sites + rank] = required[links + parent] = True
            if tree[LOW, site] == rank:
                for member in range(group_start[link], group_start[link + 1]):
                    required[group_event[member]] = True
    new_site_at, block = np.zeros(2 * links, np.int64), np.zeros(links, np.int64)
    for link in range(links):
        a, b = site_at[2 * link], site_at[2 * link + 1]
        if not outages[link]:
            block[link] = block_above[a if tree[RANK, a] > tree[RANK, b] else b]
        for half in range(2 * link, 2 * link + 2):
            site = site_at[half]
            inside = site if block_above[site] == block[link] else sites + block[link]
            new_site_at[half] = inside if block[link] else -1
    return new_site_at, block, new_terminal


@kernel
def _derive(
    chance: FloatArray, recipe: IntArray, event: int, how: np.int64, a: int, b: int
) -> None:
    both, neither = chance[a, 0] * chance[b, 0], chance[a, 1] * chance[b, 1]
    one = chance[a, 0] * chance[b, 1] + chance[a, 1] * chance[b, 0]
    works = both + one if how == _EITHER else both
    fails = neither if how == _EITHER else one + neither if how == _BOTH else one
    chance[event, 0], chance[event, 1] = works / (works + fails), fails / (works + fails)
    recipe[event, 0], recipe[event, 1], recipe[event, 2] = how, a, b


@kernel
def _fold_groups(
    works: FloatArray,
    block: IntArray,
    group_start: IntArray,
    group_event: IntArray,
    keep_certain: bool,
    required: BoolArray,
    chance: FloatArray,
    recipe: IntArray,
) -> tuple[int, IntArray, BoolArray]:
    """Fill in `chance`, and fold each group that has one link left into that link's event.

    Gives the number of events, each link's event, and the sites and groups that links share.
    """
    events, links = len(works), len(block)
    shared = np.zeros(events, np.bool_)
    for event in range(events):
        chance[event, 0], chance[event, 1] = works[event], 1 - works[event]
        shared[event] = not required[event] and (keep_certain or works[event] < 1)
    members = np.zeros(events, np.int64)
    for link in range(links):
        for member in range(group_start[link], group_start[link + 1]):
            members[group_event[member]] += block[link] > 0
    own_event = np.zeros(links, np.int64)
    for link in range(links):
        own = link
        for member in range(group_start[link], group_start[link + 1]):
            group = group_event[member]
            if block[link] and shared[group] and members[group] == 1:
                _derive(chance, recipe, events, _BOTH, own, group)
                own, events, shared[group] = events, events + 1, False
        own_event[link] = own
    return events, own_event, shared


@kernel
def _merge(
    site_at: IntArray,
    start: IntArray,
    halves: IntArray,
    terminal: BoolArray,
    own_event: IntArray,
    group_start: IntArray,
    group_event: IntArray,
    shared: BoolArray,
    events: int,
    required: BoolArray,
    chance: FloatArray,
    recipe: IntArray,
) -> int:
    """Merge the links that share no group, in place. Gives the number of events."""
    links, sites = len(site_at) // 2, len(terminal)
    place = np.zeros(2 * links, np.int64)  # of each half in `halves`
    for position in range(start[sites]):
        place[halves[position]] = position
    free = np.zeros(links, np.bool_)
    for link in range(links):
        free[link] = True
        for member in range(group_start[link], group_start[link + 1]):
            if shared[group_event[member]]:
                free[link] = False
    queue, waiting = np.zeros(sites, np.int64), np.zeros(sites, np.bool_)
    half_to = np.zeros(sites, np.int64)
    for site in range(sites):
        queue[site], waiting[site], half_to[site] = site, True, -1
    head, tail, scans = 0, sites, 0
    while head < tail and scans < _SCANS_PER_LINK * links:
        site = queue[head % sites]
        head, waiting[site] = head + 1, False
        scans += start[site + 1] - start[site]
        degree = first = second = 0
        for position in range(start[site], start[site + 1]):
            half = halves[position]
            if site_at[half] != site:
                continue
            other = site_at[half ^ 1]
            twin = half_to[other]
            if free[half >> 1]:
                if twin in (-1, half) or site_at[twin] != site or site_at[twin ^ 1] != other:
                    half_to[other] = half
                else:
                    a, b = own_event[twin >> 1], own_event[half >> 1]
                    _derive(chance, recipe, events, _EITHER, a, b)
                    own_event[twin >> 1], events = events, events + 1
                    site_at[half] = site_at[half ^ 1] = -1
                    if not waiting[other]:
                        queue[tail % sites], waiting[other], tail = other, True, tail + 1
                    continue
            degree, first, second = degree + 1, half, first
        if degree == 1:  # all that is left of a block
            required[own_event[first >> 1]] = True
            site_at[first] = site_at[first ^ 1] = -1
        if degree != 2 or not (free[first >> 1] and free[second >> 1]):
            continue
        a, b = own_event[first >> 1], own_event[second >> 1]
        near, far = site_at[first ^ 1], site_at[second ^ 1]
        if not terminal[site]:
            _derive(chance, recipe, events, _BOTH, a, b)
            _derive(chance, recipe, events + 1, _BOTH, events, links + site)
        elif terminal[near] and terminal[far] and chance[a, 0] + chance[b, 0] > 0:
            # The site needs one of its links, and passes traffic on if it has both.
            _derive(chance, recipe, events, _EITHER, a, b)
            _derive(chance, recipe, events + 1, _BOTH_GIVEN_EITHER, a, b)
            required[events] = True
        else:
            continue
        own_event[first >> 1], events = events + 1, events + 2
        site_at[first], place[first] = far, place[second ^ 1]
        halves[place[first]] = first
        site_at[second] = site_at[second ^ 1] = -1
        for other in (near, far):
            if not waiting[other]:
                queue[tail % sites], waiting[other], tail = other, True, tail + 1
    return events


@kernel
def _all_work(chance: FloatArray, required: BoolArray) -> tuple[float, float]:
    works, fails = 1.0, 0.0
    for event in range(len(required)):
        if required[event]:
            works, fails = works * chance[event, 0], fails + works * chance[event, 1]
    return works, fails


@kernel
def pass_back(chance: FloatArray, recipe: IntArray, slope: FloatArray) -> None:
    """Add each derived event's slopes to those of its two sources, by the chain rule."""
    for event in range(len(recipe) - 1, -1, -1):
        how = recipe[event, 0]
        for side in range(1, 3 if how else 1):
            source, other = recipe[event, side], recipe[event, 3 - side]
            factor = chance[other, 1 if how == _EITHER else 0]
            if how == _BOTH_GIVEN_EITHER:
                factor /= chance[other, 0] + chance[source, 0] * chance[other, 1]
                factor *= factor
            for column in range(slope.shape[1]):
                slope[source, column] += factor * slope[event, column]
