"""The likeliest cuts: events that, down together, leave a set of sites with no way out.

The sites that matter are put in order, and each is cut from the earlier ones and the hubs. Take
any route between them: one of its events must be the first that is down. Branch on which, and
take the next route, until there is none. The list need not be complete for any bound to hold.
"""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.building.problem import Choice, Problem
from graphrel.algorithms.building.ways_out import (
    DOWN,
    ENTRY,
    FREE,
    QUEUE,
    UP,
    Graph,
    blockers,
    graph_of,
    is_reached,
    outward,
    way_out,
)
from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import FloatArray, IntArray

_MOST_EVENTS = 8  # in a cut
_MOST_CUTS = 40_000
_MOST_MEMBERS = 4_000_000  # sites, over all cuts
_MOST_VISITS = 20_000_000  # to sites, in one listing: some tenths of a second


class Cut(NamedTuple):
    events: tuple[int, ...]  # sorted; none where the sites are apart as it is
    sites: IntArray  # sorted


def likely_cuts(problem: Problem, choice: Choice, least: float) -> tuple[list[Cut], bool]:
    """The cuts with a chance of `least` or more once `choice` is built, and whether that is all."""
    graph, up = graph_of(problem, problem.present(choice)), problem.model.site_probability
    fails, cuts = problem.fails.copy(), []
    if problem.customers is None:
        matters, roots = problem.marked, problem.marked.nonzero()[0][:1]
        fails[graph.first_site + matters.nonzero()[0]] = 0.0  # that is unavoidable harm
    else:
        matters, roots = problem.customers > 0, (problem.marked & (up > 0)).nonzero()[0]
        for site in (matters & (up > 0) & (up < 1)).nonzero()[0].tolist():
            cuts.append(Cut((graph.first_site + site,), np.array([site])))
    order = outward(graph, roots)
    found, complete = _branch(graph, fails, roots, order[matters[order]], least)
    position = 0
    while position < len(found):
        middle = position + 2 + int(found[position])
        end = middle + int(found[position + 1])
        events = tuple(sorted(found[position + 2 : middle].tolist()))
        cuts.append(Cut(events, np.sort(found[middle:end])))
        position = end
    return cuts, complete


@kernel
def _branch(
    graph: Graph, fails: FloatArray, roots: IntArray, order: IntArray, least: float
) -> tuple[IntArray, bool]:
    """Each cut as: its count of events, its count of sites, the events, the sites."""
    sites = len(graph.start) - 1
    earlier, state = np.zeros(sites, np.bool_), np.zeros(len(fails), np.int64)
    for root in roots:
        earlier[root] = True
    trail = np.zeros((3, sites), np.int64)
    # Depth d branches on options[first[d]:first[d + 1]], and has options[at[d]] down.
    # An event whose turn has not come at one depth may be an option at the next, too.
    options = np.zeros(len(fails) * _MOST_EVENTS, np.int64)
    first, at = np.zeros(_MOST_EVENTS + 2, np.int64), np.zeros(_MOST_EVENTS + 1, np.int64)
    chance, rest = np.ones(_MOST_EVENTS + 1), np.ones(_MOST_EVENTS + 1)
    found, cuts, visits = [0][:0], 0, 0
    for site in order:
        if earlier[site]:
            continue
        state[graph.first_site + site], depth, is_new = UP, 0, True
        while depth >= 0:
            if is_new:
                if cuts > _MOST_CUTS or len(found) > _MOST_MEMBERS or visits > _MOST_VISITS:
                    return np.array(found, np.int64), False
                at[depth] = first[depth + 1] = first[depth]
                goal, reached = way_out(graph, state, earlier, site, trail)
                visits += reached
                if goal < 0 and _needs_all(graph, state, trail, reached, options, at[:depth]):
                    cuts += 1
                    found.append(depth)
                    found.append(reached)
                    for level in range(depth):
                        found.append(options[at[level]])
                    for index in range(reached):
                        found.append(trail[QUEUE, index])
                elif goal >= 0 and depth < _MOST_EVENTS:
                    # Each further route that shares no open event needs a failure of its own.
                    end, top = _take_down(graph, fails, state, trail, goal, options, first[depth])
                    first[depth + 1], rest[depth] = end, 1.0
                    while goal >= 0 and chance[depth] * top * rest[depth] >= least:
                        goal, reached = way_out(graph, state, earlier, site, trail)
                        visits += reached
                        if goal >= 0:
                            end, other = _take_down(graph, fails, state, trail, goal, options, end)
                            rest[depth] *= other
                    for index in range(first[depth], end):
                        state[options[index]] = FREE
            else:
                state[options[at[depth]]] = UP
                at[depth] += 1
            if at[depth] == first[depth + 1]:
                for index in range(first[depth], first[depth + 1]):
                    state[options[index]] = FREE
                depth, is_new = depth - 1, False
                continue
            is_new = chance[depth] * fails[options[at[depth]]] * rest[depth] >= least
            if is_new:
                state[options[at[depth]]] = DOWN
                chance[depth + 1] = chance[depth] * fails[options[at[depth]]]
                depth += 1
        state[graph.first_site + site], earlier[site] = FREE, True
    return np.array(found, np.int64), True


@kernel
def _take_down(
    graph: Graph,
    fails: FloatArray,
    state: IntArray,
    trail: IntArray,
    goal: int,
    options: IntArray,
    begin: int,
) -> tuple[int, float]:
    """Add a route's open events to `options`, from its start. Gives their end and best chance."""
    end, top, site = begin, 0.0, goal
    while trail[ENTRY, site] >= 0:
        half = trail[ENTRY, site]
        low, high = graph.needs.start[half >> 1], graph.needs.start[(half >> 1) + 1]
        for position in range(high, low - 1, -1):
            event = graph.first_site + site if position == high else graph.needs.event[position]
            if state[event] == FREE and fails[event] > 0:
                state[event], options[end] = DOWN, event
                end, top = end + 1, max(top, fails[event])
        site = graph.site_at[half]
    for index in range((end - begin) // 2):
        low, high = begin + index, end - 1 - index
        options[low], options[high] = options[high], options[low]
    return end, top


@kernel
def _needs_all(
    graph: Graph, state: IntArray, trail: IntArray, reached: int, options: IntArray, at: IntArray
) -> bool:
    """Whether each event that is down is all that bars some link out of the sites reached."""
    needed = 0
    for index in range(reached):
        site = trail[QUEUE, index]
        for position in range(graph.start[site], graph.start[site + 1]):
            half = graph.halves[position]
            if not is_reached(trail, reached, graph.site_at[half ^ 1]):
                count, event = blockers(graph, state, half)
                for level in range(len(at)):
                    if count == 1 and options[at[level]] == event:
                        needed |= 1 << level
    return needed == (1 << len(at)) - 1
