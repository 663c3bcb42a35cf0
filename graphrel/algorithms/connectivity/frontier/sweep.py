"""Decide a part's events one by one, keeping a probability for each state of the frontier.

A state says which frontier sites are joined so far, and which shared events are down. Its mass
ends in one of three sums: the terminals are joined, they are parted for good, or it was dropped.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.frontier.order import WIDEST
from graphrel.algorithms.connectivity.frontier.steps import (
    DECISIVE,
    ENTER,
    EVENT,
    KEEP,
    LANE,
    LANE_SHIFT,
    LANE_WORD,
    LANES,
    LEAVES_AT,
    NEEDS,
    WORD,
    Plan,
)
from graphrel.algorithms.model import FloatArray, IntArray

Indexes = NDArray[np.int32]
# Told the steps and the states that are done, it gives the states to keep from now on: 0 to stop.
Pace = Callable[[int, int], int]

JOINED, PARTED, DROPPED = -3, -2, -1  # where a state may go, other than to a next state

_WORDS_A_CALL = 2_000_000  # then a kernel returns, for the clock and for Ctrl-C
_FEW_STATES = 128  # too few to be worth thinning
_SLOTS_A_STATE = 4  # at least, in the hash table
_at = np.uint64  # as an index, it spares the check for a negative one
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)

# The sweep's place between two calls.
_STEP, _DONE, _STATES, _NEXT_STATES, _TABLE_BITS, _CUTOFF, _QUOTA, _MOST_KEPT = range(8)


class Limits(NamedTuple):
    states: int  # at most so many, the likeliest, are kept at each step
    allowance: float  # so much mass may be dropped anyway, for speed
    records: int  # the successors of so many states can be recorded; 0 for no record


class Swept(NamedTuple):
    works: float
    fails: float
    dropped: float
    successors: Indexes  # if recorded: (states, 2), on working and on failing
    step_start: IntArray  # the states before each step
    most_kept: int  # in any step


def bytes_per_state(plan: Plan) -> int:
    """Two layers of up to twice the states kept, each a key and a mass, and the hash table."""
    return 2 * 2 * 8 * (plan.words + 1) + 2 * _SLOTS_A_STATE * 4


def sweep(plan: Plan, chance: FloatArray, limits: Limits, pace: Pace) -> Swept | None:
    """None if `pace` says stop, or if the record overflows."""
    steps, words = len(plan.steps), plan.words
    layers = np.empty((2, (2 * limits.states + 1) * (words + 1)), np.int64)  # a key, then its mass
    masses = layers.view(np.float64)
    layers[0, :words], masses[0, words] = 0, 1.0
    table = np.empty(2 * _SLOTS_A_STATE * limits.states, np.int32)
    successors, step_start = np.empty((limits.records, 2), np.int32), np.zeros(steps + 1, np.int64)
    place, ends, leaves_at = np.zeros(8, np.int64), np.zeros(3), np.zeros(WIDEST + 2, np.int64)
    place[_STATES], step = 1, 0
    program = plan.steps, plan.masks, plan.lane_bits, plan.mark, chance
    arrays = *program, layers, masses, table, leaves_at, successors, step_start, place, ends
    several_words = words if words > 1 else None
    while states := min(pace(step, int(step_start[step] + place[_DONE])), limits.states):
        if not _advance(*arrays, states, limits.allowance, several_words):
            break
        if (step := int(place[_STEP])) == steps:
            works, fails, dropped = ends.tolist()
            return Swept(works, fails, dropped, successors, step_start, int(place[_MOST_KEPT]))
    return None


@kernel
def _advance(
    steps: IntArray,
    masks: IntArray,
    lane_bits: int,
    mark: int,
    chance: FloatArray,
    layers: IntArray,
    masses: FloatArray,
    table: Indexes,
    leaves_at: IntArray,
    successors: Indexes,
    step_start: IntArray,
    place: IntArray,
    ends: FloatArray,
    most_states: int,
    allowance: float,
    several_words: int | None,
) -> bool:
    """Go on from `place` for a while. False if the record is full."""
    work = _WORDS_A_CALL // masks.shape[2]
    while place[_STEP] < len(steps) and work > 0:
        step, first, states = place[_STEP], place[_DONE], place[_STATES]
        here, there = step & 1, ~step & 1
        if first == 0:
            step_start[step + 1] = step_start[step] + states
            if 0 < len(successors) < step_start[step + 1]:
                return False
            kept, place[_CUTOFF], place[_QUOTA] = states, -1, 0
            spare = allowance * (step + 1) / len(steps) - ends[DROPPED]
            if states > most_states or (spare > 0 and states > _FEW_STATES):
                kept = _thin(layers[here], masses[here], masks.shape[2], place, most_states, spare)
            if kept > place[_MOST_KEPT]:
                place[_MOST_KEPT] = kept
            place[_TABLE_BITS], place[_NEXT_STATES] = 2, 0
            while 1 << place[_TABLE_BITS] < _SLOTS_A_STATE * kept:
                place[_TABLE_BITS] += 1
            for slot in range(1 << place[_TABLE_BITS]):
                table[slot] = -1
        end = states if states < first + work else first + work
        _expand(
            steps[step], masks[step], lane_bits, mark, chance[steps[step, EVENT]],
            layers[here], masses[here], layers[there], masses[there],
            table, leaves_at, successors[step_start[step] :], place, ends, end, several_words,
        )  # fmt: skip
        work -= end - first + 1
        place[_DONE] = end
        if end == states:
            place[_STEP], place[_DONE], place[_STATES] = step + 1, 0, place[_NEXT_STATES]
    return True


@kernel
def _expand(
    step: IntArray,
    masks: IntArray,
    lane_bits: int,
    mark: int,
    chance: FloatArray,
    keys: IntArray,
    masses: FloatArray,
    new_keys: IntArray,
    new_masses: FloatArray,
    table: Indexes,
    leaves_at: IntArray,
    successors: Indexes,
    place: IntArray,
    ends: FloatArray,
    end: int,
    several_words: int | None,
) -> None:
    """Decide one step's event for the states up to `end`. This is the hot loop.

    `several_words` is None for keys of one word, which compiles to a version without loops.
    """
    words = 1 if several_words is None else several_words
    top, label_mask = lane_bits - 1, (1 << lane_bits) - 1
    ones = ((1 << WORD // lane_bits * lane_bits) - 1) // label_mask  # the lowest bit of each lane
    low = ones * (label_mask >> 1)  # all but the top bit of each lane
    count, cutoff, quota = place[_NEXT_STATES], place[_CUTOFF], place[_QUOTA]
    hash_shift, last_slot = 64 - place[_TABLE_BITS], (1 << place[_TABLE_BITS]) - 1
    p, q, is_link, decisive = chance[0], chance[1], step[LANE] >= 0, step[DECISIVE]
    word_a, word_b = (0, 0) if several_words is None else (step[LANE_WORD], step[LANE_WORD + 1])
    shift_a, shift_b = step[LANE_SHIFT], step[LANE_SHIFT + 1]
    # A component with a terminal is lost when the site that it is labelled by leaves.
    lost_a = step[LANE] | mark if is_link and step[LEAVES_AT] // 2 == place[_STEP] else -1
    lost_b = step[LANE + 1] | mark if is_link and step[LEAVES_AT + 1] // 2 == place[_STEP] else -1
    if is_link:
        leaves_at[step[LANE]], leaves_at[step[LANE + 1]] = step[LEAVES_AT], step[LEAVES_AT + 1]
    joined = parted = dropped = 0.0
    for state in range(place[_DONE], end):
        row = state * (words + 1)
        mass, exponent = masses[_at(row + words)], keys[_at(row + words)] >> 52
        if exponent <= cutoff:
            quota -= exponent == cutoff
            if exponent < cutoff or quota < 0:
                dropped += mass
                if len(successors):
                    successors[state, 0] = successors[state, 1] = DROPPED
                continue
        blocked = 0
        for word in range(words):
            blocked |= keys[_at(row + word)] & masks[NEEDS, word]
        a = (keys[_at(row + word_a)] | masks[ENTER, word_a]) >> shift_a & label_mask
        b = (keys[_at(row + word_b)] | masks[ENTER, word_b]) >> shift_b & label_mask
        if is_link and a == b:
            p_here, q_here = 1.0, 0.0
        elif blocked:
            p_here, q_here = (0.0, 1.0) if is_link else (1.0, 0.0)
        else:
            p_here, q_here = p, q
        for failed in range(2):
            share = q_here if failed else p_here
            if share == 0:
                continue
            new_a, new_b, apart, joins = a, b, 1, is_link and not failed
            if joins:
                later = a if leaves_at[_at(a & ~mark)] > leaves_at[_at(b & ~mark)] else b
                new_a = new_b = later | (a | b) & mark
                apart = 0 if decisive and new_a & mark == mark else 1
            new_row, scrambled = count * (words + 1), np.uint64(0)
            for word in range(words):
                key = keys[_at(row + word)] | (masks[ENTER, word] if is_link or failed else 0)
                if joins:
                    # All lanes at once: a sum carries into the top bit unless the lane is 0.
                    lanes, x, y = masks[LANES, word], key ^ a * ones, key ^ b * ones
                    in_a = ~((x & low) + low | x) >> top & lanes
                    in_b = ~((y & low) + low | y) >> top & lanes
                    apart |= (key >> top if mark else -1) & lanes & ~(in_a | in_b)
                    key ^= in_a * (a ^ new_a) | in_b * (b ^ new_b)
                new_keys[_at(new_row + word)] = key = key & masks[KEEP, word]
                scrambled = (scrambled ^ scrambled >> np.uint64(29) ^ np.uint64(key)) * _SCRAMBLE
            if not apart:
                joined, successor = joined + mass * share, JOINED
            elif new_a == lost_a or new_b == lost_b:
                parted, successor = parted + mass * share, PARTED
            else:
                # The key already stands in the next free row. It stays there unless it is known.
                slot = int(np.int64(scrambled >> np.uint64(hash_shift)))
                new_masses[_at(new_row + words)] = 0.0
                while True:
                    known = table[_at(slot)]
                    successor, differs = count if known < 0 else known, 0
                    for word in range(words):
                        known_word = new_keys[_at(successor * (words + 1) + word)]
                        differs |= known_word ^ new_keys[_at(new_row + word)]
                    if not differs:
                        break
                    slot = slot + 1 & last_slot
                table[_at(slot)] = successor
                new_masses[_at(successor * (words + 1) + words)] += mass * share
                count += known < 0
            if len(successors):
                successors[state, failed] = successor
                if p_here == 0 or q_here == 0:
                    successors[state, 1 - failed] = successor
    place[_NEXT_STATES], place[_QUOTA] = count, quota
    ends[JOINED] += joined
    ends[PARTED] += parted
    ends[DROPPED] += dropped


@kernel
def _thin(
    keys: IntArray,
    masses: FloatArray,
    words: int,
    place: IntArray,
    most_states: int,
    allowance: float,
) -> int:
    """Choose the states to drop by the exponents of their masses. Gives how many are kept.

    Those below the exponent CUTOFF go, and of those at it, all but the first QUOTA.
    """
    count, mass = np.zeros(1024, np.int64), np.zeros(1024)
    kept = place[_STATES]
    for position in range(words, kept * (words + 1), words + 1):
        bucket = _at(keys[_at(position)] >> 52)
        count[bucket] += 1
        mass[bucket] += masses[_at(position)]
    for exponent in range(1024):
        allowance -= mass[exponent]
        kept -= count[exponent]
        if allowance < 0 and kept < most_states:
            quota = count[exponent] if kept + count[exponent] < most_states else most_states - kept
            place[_CUTOFF], place[_QUOTA] = exponent, quota
            return int(kept + quota)
    place[_CUTOFF] = 1024
    return 0
