"""All terms of a network, deepened in rounds where their open cases weigh most."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import clock, kernel
from graphrel.algorithms.connectivity.wide.branching import (
    CUT,
    OPEN,
    WIDEST,
    WORK,
    Depth,
    Found,
    Sampler,
    split_term,
)
from graphrel.algorithms.connectivity.wide.ordered import Ordered
from graphrel.algorithms.connectivity.wide.routes import LOOKS, Scratch
from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import BoolArray, FloatArray, IntArray

LOOKS_A_SECOND = 50_000_000  # roughly; only the sizes of slices of work rest on this
CUTS_A_TERM = 20_000

_FIRST_SECONDS = 0.25  # for the first round, however short the time
_DEEPER = 8  # a round's threshold is this many times lower than the largest open bound
_FIRST_LOOKS = 2_000_000  # for one term, however short the time
_MOST_LOOKS = 50_000_000
_LOOKS_A_CALL = 2_000_000  # then the kernel returns, for the clock and for Ctrl-C
_WORTH_SHARING = 2_000_000  # looks in the last round
_SHARES = 16  # of a round, for an executor
_MOST_CUTS = 400_000


class Terms:
    """`table` has a row for each site. A term that was never split is open, with a bound of 1."""

    def __init__(self, net: Ordered, executor: Executor | None = None) -> None:
        self.net, self._executor = net, executor
        self.table = np.zeros((len(net.terminal), 4))
        self.table[net.sources :, OPEN] = self.table[net.sources :, WIDEST] = 1.0
        self.threshold, self.most_looks = (
            np.ones(len(self.table)),
            np.zeros(len(self.table), np.int64),
        )
        self.cuts = Found.with_room(0)
        self._widest = self.table[:, WIDEST].copy()  # of the last try, even if that was no better

    @property
    def open(self) -> float:
        return float(self.table[:, OPEN].sum())

    @property
    def masses(self) -> FloatArray:
        """A bound on each term."""
        return self.table[:, OPEN] + self.table[:, CUT]

    def deepen(
        self, seconds: float, enough: Callable[[], float], go_on: Callable[[], object]
    ) -> None:
        """Until the open cases weigh no more than `enough()`, or the time has passed."""
        end = clock() + seconds
        self._first_round(end)
        widest, is_stuck = self._widest, np.zeros(len(self.table), np.bool_)
        while self.open > enough() and len(self.cuts.site) < _MOST_CUTS:
            threshold = float(widest[~is_stuck].max(initial=0.0)) / _DEEPER
            # What is stuck cannot be helped, so the rest need not be known much better.
            stuck = float(self.table[is_stuck, OPEN].sum())
            if (left := end - clock()) <= 0 or threshold == 0 or self.open < 1.01 * stuck:
                return
            looks = int(min(max(left * LOOKS_A_SECOND / 4, _FIRST_LOOKS), _MOST_LOOKS))
            sites = np.flatnonzero((widest > threshold) & ~is_stuck)
            sites = sites[np.argsort(-self.table[sites, OPEN], kind="stable")]
            done = self._round(sites, Depth(threshold, looks), Deadline.after(left))
            is_stuck[done] = widest[done] > threshold
            go_on()

    def _first_round(self, end: float) -> None:
        """Split nothing: a bound from all the routes that can be found."""
        end = max(end, clock() + _FIRST_SECONDS)
        sites = np.flatnonzero(self.table[:, WORK] == 0)[self.net.sources :]
        while len(sites) and (left := end - clock()) > 0:  # again, if compiling took the time
            sites = sites[len(self._round(sites, Depth(0.0, 0), Deadline.after(left))) :]

    def _round(self, sites: IntArray, depth: Depth, deadline: Deadline) -> IntArray:
        """Split these terms anew, and keep what is better. Gives those that there was time for."""
        work = partial(_split_share, self.net, depth, deadline)
        is_long = self.table[sites, WORK].sum() > _WORTH_SHARING
        if self._executor and is_long:
            shares = list(self._executor.map(work, [sites[at::_SHARES] for at in range(_SHARES)]))
        else:
            shares = [work(sites)]
        done, rows = (np.concatenate(column) for column in list(zip(*shares, strict=True))[:2])
        is_better = np.zeros(len(self.table), np.bool_)
        is_better[done] = (rows[:, OPEN] <= self.table[done, OPEN]) | (self.table[done, WORK] == 0)
        self._widest[done] = rows[:, WIDEST]
        better = done[is_better[done]]
        self.table[better] = rows[is_better[done]]
        self.threshold[better], self.most_looks[better] = depth
        kept = [_taken(self.cuts, ~is_better[self.cuts.site])]
        kept += [_taken(share.cuts, is_better[share.cuts.site]) for share in shares]
        self.cuts = _joined(kept)
        return done


class _Share(NamedTuple):
    sites: IntArray
    rows: FloatArray
    cuts: Found


def _split_share(net: Ordered, depth: Depth, deadline: Deadline, sites: IntArray) -> _Share:
    scratch, room = Scratch.of(net), Found.with_room(2 * CUTS_A_TERM)
    rows, parts, done = np.zeros((len(sites), 4)), [Found.with_room(0)], 0
    idle = Sampler(np.zeros(0), np.random.default_rng(0))
    while done < len(sites) and not deadline.passed:
        more, cuts = _split_terms(net, scratch, sites[done:], depth, rows[done:], room, idle)
        parts.append(_merged(Found._make(column[:cuts] for column in room)))
        done += more
    return _Share(sites[:done], rows[:done], _joined(parts))


@kernel
def _split_terms(
    net: Ordered,
    scratch: Scratch,
    sites: IntArray,
    depth: Depth,
    rows: FloatArray,
    room: Found,
    idle: Sampler,
) -> tuple[int, int]:
    """Split the first few. Gives how many, and the cuts found."""
    started, cuts = scratch.counters[LOOKS], 0
    for done in range(len(sites)):
        if scratch.counters[LOOKS] - started > _LOOKS_A_CALL or cuts > CUTS_A_TERM:
            return done, cuts
        end = cuts + CUTS_A_TERM
        own = Found(room.events[:end], room.site[:end], room.mass[:end])
        cuts, _ = split_term(net, scratch, sites[done], depth, rows[done], own, cuts, idle)
    return len(sites), cuts


def signatures(events: IntArray) -> IntArray:
    """A hash of each row's set of events."""
    mixed = (events + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for _ in range(2):
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(mixed.sum(axis=1, dtype=np.uint64).view(np.int64))


def _merged(cuts: Found) -> Found:
    """Many cases of a term end in the same cut."""
    keys = signatures(cuts.events) + cuts.site
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return Found(
        cuts.events[first],
        cuts.site[first],
        np.bincount(which, cuts.mass, len(first)).astype(float),
    )


def _taken(cuts: Found, kept: BoolArray) -> Found:
    return Found._make(column[kept] for column in cuts)


def _joined(parts: list[Found]) -> Found:
    return Found._make(map(np.concatenate, zip(*parts, strict=True)))
