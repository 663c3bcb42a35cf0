"""Decide a part's events one by one, keeping a probability for each state of the frontier.

The method is that of Sekine, Imai and Tani and of Hardy, Lucet and Limnios, with a bit of state
for each shared event. A state's mass ends in one of three sums: the terminals are joined, they
are parted for good, or it was dropped to keep within the budget.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.order import WIDEST
from graphrel.algorithms.connectivity.plan import (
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

JOINED, PARTED, DROPPED = -3, -2, -1  # where a state may go, other than to a next state

_WORDS_A_CALL = 2_000_000  # then a kernel returns, for the clock and for Ctrl-C
_FEW_STATES = 512  # too few to be worth thinning
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)

# The sweep's place between two calls.
_STEP, _DONE, _STATES, _NEXT_STATES, _TABLE_BITS, _CUTOFF, _QUOTA = range(7)


class Swept(NamedTuple):
    works: float
    fails: float
    dropped: float
    successors: Indexes  # if recorded: (states, 2), on working and on failing
    step_start: IntArray  # where each step's states begin in `successors`


def bytes_per_state(plan: Plan) -> int:
    """Two layers of up to twice the states kept, each a key and a mass, and the hash table."""
    return 2 * 2 * 8 * (plan.words + 1) + 6 * 4


def sweep(
    plan: Plan,
    chance: FloatArray,
    most_states: int,
    allowance: float,
    record: int,
    go_on: Callable[[float], bool],
) -> Swept | None:
    """Keep the likeliest `most_states` at each step, and drop up to `allowance` of mass anyway.

    The successors of up to `record` states are recorded. Gives None if there are more, or when
    `go_on`, told the share that is done, says no.
    """
    steps, words = len(plan.steps), plan.words
    layers = np.empty((2, 2 * most_states + 1, words + 1), np.int64)
    masses = layers.view(np.float64)
    layers[0, 0], masses[0, 0, words] = 0, 1.0
    table = np.empty(max(6 * most_states, 16), np.int32)
    successors, step_start = np.empty((record, 2), np.int32), np.zeros(steps + 1, np.int64)
    place, ends, leaves_at = np.zeros(7, np.int64), np.zeros(3), np.zeros(WIDEST + 2, np.int64)
    place[_STATES] = 1
    memory = layers, masses, table, leaves_at, successors, step_start, place, ends
    limits = most_states, allowance / steps, words if words > 1 else None
    while _advance(plan.steps, plan.masks, plan.lane_bits, plan.mark, chance, *memory, *limits):
        if place[_STEP] == steps:
            works, fails, dropped = ends.tolist()
            return Swept(works, fails, dropped, successors, step_start)
        if not go_on(int(place[_STEP]) / steps):
            break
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
    """Go on from `place` for a while. False if the record is full.

    `several_words` is None for a key of one word, which compiles to a version without loops.
    """
    words = 1 if several_words is None else several_words
    top, label_mask = lane_bits - 1, (1 << lane_bits) - 1
    ones = ((1 << WORD // lane_bits * lane_bits) - 1) // label_mask  # the lowest bit of each lane
    low = ones * (label_mask >> 1)  # all but the top bit of each lane
    recording, work = len(successors) > 0, _WORDS_A_CALL // words
    while place[_STEP] < len(steps) and work > 0:
        step, first, states = place[_STEP], place[_DONE], place[_STATES]
        here, there = step & 1, ~step & 1
        if first == 0:
            step_start[step + 1] = step_start[step] + states
            if recording and step_start[step + 1] > len(successors):
                return False
            kept, place[_CUTOFF], place[_QUOTA] = states, -1, 0
            if states > most_states or (allowance > 0 and states > _FEW_STATES):
                kept = _thin(layers[here], masses[here], place, most_states, allowance)
            place[_TABLE_BITS], place[_NEXT_STATES] = 2, 0
            while 1 << place[_TABLE_BITS] < 3 * kept:
                place[_TABLE_BITS] += 1
            for slot in range(1 << place[_TABLE_BITS]):
                table[slot] = -1
        count, cutoff, quota = place[_NEXT_STATES], place[_CUTOFF], place[_QUOTA]
        hash_shift, last_slot = np.uint64(64 - place[_TABLE_BITS]), (1 << place[_TABLE_BITS]) - 1
        p, q = chance[steps[step, EVENT], 0], chance[steps[step, EVENT], 1]
        is_link, decisive = steps[step, LANE] >= 0, steps[step, DECISIVE]
        word_a, shift_a = steps[step, LANE_WORD], steps[step, LANE_SHIFT]
        word_b, shift_b = steps[step, LANE_WORD + 1], steps[step, LANE_SHIFT + 1]
        # A component with a terminal is lost when the site that it is labelled by leaves.
        lost_a = lost_b = -1
        if is_link:
            leaves_at[steps[step, LANE]] = steps[step, LEAVES_AT]
            leaves_at[steps[step, LANE + 1]] = steps[step, LEAVES_AT + 1]
            if steps[step, LEAVES_AT] // 2 == step:
                lost_a = steps[step, LANE] | mark
            if steps[step, LEAVES_AT + 1] // 2 == step:
                lost_b = steps[step, LANE + 1] | mark
        end = states if states < first + work else first + work
        joined = parted = dropped = 0.0
        for state in range(first, end):
            mass, exponent = masses[here, state, words], layers[here, state, words] >> 52
            if exponent <= cutoff:
                quota -= exponent == cutoff
                if exponent < cutoff or quota < 0:
                    dropped += mass
                    if recording:
                        successors[step_start[step] + state, 0] = DROPPED
                        successors[step_start[step] + state, 1] = DROPPED
                    continue
            blocked = 0
            for word in range(words):
                blocked |= layers[here, state, word] & masks[step, NEEDS, word]
            a = (layers[here, state, word_a] | masks[step, ENTER, word_a]) >> shift_a & label_mask
            b = (layers[here, state, word_b] | masks[step, ENTER, word_b]) >> shift_b & label_mask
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
                new_a, new_b, apart = a, b, 1
                if is_link and not failed:
                    later = a if leaves_at[a & ~mark] > leaves_at[b & ~mark] else b
                    new_a = new_b = later | (a | b) & mark
                    apart = 0 if decisive and new_a & mark == mark else 1
                scrambled = np.uint64(0)
                for word in range(words):
                    key = layers[here, state, word]
                    if is_link or failed:
                        key |= masks[step, ENTER, word]
                    if is_link and not failed:
                        # All lanes at once: a sum carries into the top bit unless the lane is 0.
                        lanes, x, y = masks[step, LANES, word], key ^ a * ones, key ^ b * ones
                        in_a = ~((x & low) + low | x) >> top & lanes
                        in_b = ~((y & low) + low | y) >> top & lanes
                        apart |= (key >> top if mark else -1) & lanes & ~(in_a | in_b)
                        key ^= in_a * (a ^ new_a) | in_b * (b ^ new_b)
                    layers[there, count, word] = key = key & masks[step, KEEP, word]
                    scrambled = (
                        scrambled ^ scrambled >> np.uint64(29) ^ np.uint64(key)
                    ) * _SCRAMBLE
                if not apart:
                    joined, successor = joined + mass * share, JOINED
                elif new_a == lost_a or new_b == lost_b:
                    parted, successor = parted + mass * share, PARTED
                else:
                    slot = int(np.int64(scrambled >> hash_shift))
                    while True:
                        successor = int(table[slot])
                        if successor < 0:
                            table[slot] = successor = count
                            masses[there, count, words], count = mass * share, count + 1
                            break
                        differs = 0
                        for word in range(words):
                            differs |= layers[there, successor, word] ^ layers[there, count, word]
                        if not differs:
                            masses[there, successor, words] += mass * share
                            break
                        slot = slot + 1 & last_slot
                if recording:
                    successors[step_start[step] + state, failed] = successor
                    if share == 1 and (q_here if not failed else p_here) == 0:
                        successors[step_start[step] + state, 1 - failed] = successor
        ends[JOINED] += joined
        ends[PARTED] += parted
        ends[DROPPED] += dropped
        work -= end - first + 1
        if end < states:
            place[_DONE], place[_NEXT_STATES], place[_QUOTA] = end, count, quota
        else:
            place[_STEP], place[_DONE], place[_STATES] = step + 1, 0, count
    return True


@kernel
def _thin(
    layer: IntArray, masses: FloatArray, place: IntArray, most_states: int, allowance: float
) -> int:
    """Choose the states to drop by the exponents of their masses. Gives how many are kept.

    Those below the exponent CUTOFF go, and of those at it, all but the first QUOTA.
    """
    count, mass = np.zeros(1024, np.int64), np.zeros(1024)
    column, kept = layer.shape[1] - 1, place[_STATES]
    for state in range(kept):
        exponent = layer[state, column] >> 52
        count[exponent] += 1
        mass[exponent] += masses[state, column]
    for exponent in range(1024):
        allowance -= mass[exponent]
        kept -= count[exponent]
        if allowance < 0 and kept < most_states:
            quota = count[exponent] if kept + count[exponent] < most_states else most_states - kept
            place[_CUTOFF], place[_QUOTA] = exponent, quota
            return int(kept + quota)
    place[_CUTOFF] = 1024
    return 0
