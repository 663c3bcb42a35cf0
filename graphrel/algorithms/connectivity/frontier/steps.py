"""A sweep's program: one step for each event of a part, and where its state keeps what.

A state is a row of words of 63 bits. Each frontier site has a lane, which holds the label of
its component: the lane of the member that leaves the frontier last. That is canonical, and never
changes when a site leaves. Unless all sites are terminals, a label's top bit marks a component
that has one. After the lanes comes one bit for each shared event that is down and still matters.
"""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.connectivity.parts import Part
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray

WORD = 63  # the sign bit stays clear, so that no sum overflows

# The columns of `steps`. Those from LANE on come in pairs, one for each end of a link.
EVENT = 0
DECISIVE = 1  # whether every terminal has been met
LANE = 2  # -1 in the step of a shared event
LANE_WORD = 4
LANE_SHIFT = 6
LEAVES_AT = 8  # the end's last half: 2 * step + side

# The rows of a step's `masks`.
ENTER = 0  # the labels of sites that are new; for a shared event, its bit
LANES = 1  # the lowest bit of each lane in use
NEEDS = 2  # the bits that, if set, leave this step one outcome
KEEP = 3  # all but what no later step reads


class Plan(NamedTuple):
    steps: IntArray
    masks: IntArray  # (steps, 4, words)
    lane_bits: int
    mark: int  # a label's terminal bit; 0 if all sites are terminals
    flags: int  # the most shared events that are open at once

    @property
    def words(self) -> int:
        return int(self.masks.shape[2])


def plan_sweep(part: Part, order: IntArray, chance: FloatArray, memory: float) -> Plan | None:
    """None if the plan alone would take more than `memory` bytes."""
    needs = part.need_start, part.need
    steps, flag, last_step, lanes, flags, marked = _schedule(
        part.site_at, part.terminal, *needs, len(part.events), order
    )
    label_bits = (lanes - 1).bit_length()
    lane_bits = label_bits + marked
    full_words, more_lanes = divmod(lanes, WORD // lane_bits)
    first_flag = full_words * WORD + more_lanes * lane_bits
    words = -(-(first_flag + flags) // WORD)
    if words > 1 and 32 * len(steps) * words > memory:
        return None
    masks, mark = np.zeros((len(steps), 4, words), np.int64), marked << label_bits
    layout = lane_bits, mark, first_flag
    _fill_masks(steps, masks, part.site_at, part.terminal, *needs, chance, flag, last_step, *layout)
    return Plan(steps, masks, lane_bits, mark, flags)


@kernel
def _schedule(
    site_at: IntArray,
    terminal: BoolArray,
    need_start: IntArray,
    need: IntArray,
    events: int,
    order: IntArray,
) -> tuple[IntArray, IntArray, IntArray, int, int, int]:
    """Put the events in order, and lend out lanes and bits.

    Gives the steps, each shared event's bit and last step, the lanes and bits used, and 1 if
    some site is no terminal.
    """
    sites, links = len(order), len(site_at) // 2
    rank, last_neighbour = np.zeros(sites, np.int64), np.zeros(sites, np.int64)
    terminals = 0
    for position in range(sites):
        rank[order[position]] = position
        terminals += terminal[position]
    for half in range(2 * links):
        if rank[site_at[half ^ 1]] > last_neighbour[site_at[half]]:
            last_neighbour[site_at[half]] = rank[site_at[half ^ 1]]
    # A link comes with its later end. Those that let the earlier end leave go first.
    first_in, following = np.zeros(2 * sites, np.int64), np.zeros(links + 1, np.int64)
    for link in range(links):
        a, b = site_at[2 * link], site_at[2 * link + 1]
        early, late = (a, b) if rank[a] < rank[b] else (b, a)
        turn = 2 * rank[late] + (last_neighbour[early] > rank[late])
        following[link + 1], first_in[turn] = first_in[turn], link + 1
    steps = np.zeros((events, LEAVES_AT + 2), np.int64)
    last_step, leaves_at = np.zeros(events, np.int64), np.zeros(sites, np.int64)
    step = 0
    for turn in range(2 * sites):
        entry = first_in[turn]
        while entry:
            link, entry = entry - 1, following[entry]
            for member in range(need_start[link], need_start[link + 1]):
                if last_step[need[member]] == 0:
                    steps[step, EVENT], step = need[member], step + 1
            for member in range(need_start[link], need_start[link + 1]):
                last_step[need[member]] = step
            leaves_at[site_at[2 * link]], leaves_at[site_at[2 * link + 1]] = 2 * step, 2 * step + 1
            steps[step, EVENT], step = link, step + 1
    # A lane or a bit is free again after its holder's last step. The lowest free one is lent.
    lane, flag = np.zeros(sites, np.int64), np.zeros(events, np.int64)
    lane_free_at, flag_free_at = np.zeros(sites, np.int64), np.zeros(events, np.int64)
    lanes = flags = met = 0
    for step in range(events):
        event = steps[step, EVENT]
        if event >= links:
            while flag_free_at[flag[event]] > step:
                flag[event] += 1
            flag_free_at[flag[event]], steps[step, LANE] = last_step[event] + 1, -1
            flags += flag[event] == flags
            continue
        for side in range(2):
            site = site_at[2 * event + side]
            if rank[site] >= 0:
                rank[site], met = -1, met + terminal[site]
                while lane_free_at[lane[site]] > step:
                    lane[site] += 1
                lane_free_at[lane[site]] = leaves_at[site] // 2 + 1
                lanes += lane[site] == lanes
            steps[step, LANE + side], steps[step, LEAVES_AT + side] = lane[site], leaves_at[site]
        steps[step, DECISIVE] = met == terminals
    return steps, flag, last_step, lanes, flags, int(terminals < sites)


@kernel
def _fill_masks(
    steps: IntArray,
    masks: IntArray,
    site_at: IntArray,
    terminal: BoolArray,
    need_start: IntArray,
    need: IntArray,
    chance: FloatArray,
    flag: IntArray,
    last_step: IntArray,
    lane_bits: int,
    mark: int,
    first_flag: int,
) -> None:
    words, lanes_a_word = masks.shape[2], WORD // lane_bits
    in_use, infallible = np.zeros(words, np.int64), np.zeros(words, np.int64)
    for step in range(len(steps)):
        event = steps[step, EVENT]
        for word in range(words):
            masks[step, KEEP, word] = -1
        if steps[step, LANE] < 0:
            word, bit = (first_flag + flag[event]) // WORD, (first_flag + flag[event]) % WORD
            masks[step, ENTER, word] = 1 << bit
            if chance[event, 1] == 0:
                # A ranking asks what if it did fail, but never what if two such events did.
                for each in range(words):
                    masks[step, NEEDS, each] = infallible[each]
                infallible[word] |= 1 << bit
            continue
        for member in range(need_start[event], need_start[event + 1]):
            position = first_flag + flag[need[member]]
            word, bit = position // WORD, position % WORD
            masks[step, NEEDS, word] |= 1 << bit
            if last_step[need[member]] == step:
                masks[step, KEEP, word] &= ~(1 << bit)
                infallible[word] &= ~(1 << bit)
        for side in range(2):
            lane = steps[step, LANE + side]
            word, shift = lane // lanes_a_word, lane % lanes_a_word * lane_bits
            steps[step, LANE_WORD + side], steps[step, LANE_SHIFT + side] = word, shift
            if not in_use[word] >> shift & 1:
                label = lane | mark * terminal[site_at[2 * event + side]]
                masks[step, ENTER, word] |= label << shift
                in_use[word] |= 1 << shift
            if steps[step, LEAVES_AT + side] // 2 == step:
                masks[step, KEEP, word] &= ~((1 << lane_bits) - 1 << shift)
        for word in range(words):
            masks[step, LANES, word] = in_use[word]
            in_use[word] &= masks[step, KEEP, word]
