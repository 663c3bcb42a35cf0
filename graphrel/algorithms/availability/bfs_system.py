"""The self-stabilising breadth-first search, as memory cells that processes read and write."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from graphrel.algorithms.model import FloatArray, IntArray


class System(NamedTuple):
    """A cell is a register, one for each direction of each link, or a process's own distance.

    With n processes, it holds a number from 0 to n − 1. The legal state has the true distance of
    its owner in every cell.
    """

    distance: IntArray  # true, of each process; 0 for the root alone
    owner: IntArray  # of each cell, ascending
    cell_start: IntArray  # process v writes the cells cell_start[v] to cell_start[v + 1] - 1
    read_start: IntArray  # and reads the cells read[read_start[v]:read_start[v + 1]]
    read: IntArray


def hops_from(root: int, ends: IntArray, size: int) -> FloatArray:
    """Each site's distance from the root in links, or infinity."""
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(size, size))
    return shortest_path(graph.tocsr(), directed=False, unweighted=True, indices=root)


def build_system(ends: IntArray, distance: IntArray) -> System:
    """The cells of a connected topology, in an order that ignores the order of its links."""
    nobody = len(distance)
    others = np.flatnonzero(distance)
    owner = np.concatenate([ends[:, 0], ends[:, 1], others])
    reader = np.concatenate([ends[:, 1], ends[:, 0], np.full(len(others), nobody)])
    reader[reader == distance.argmin()] = nobody  # the root reads nothing
    order = np.lexsort((reader, owner))
    owner, reader = owner[order], reader[order]
    read = np.argsort(reader, kind="stable")
    processes = np.arange(len(distance) + 1)
    return System(
        distance=distance,
        owner=owner,
        cell_start=np.searchsorted(owner, processes),
        read_start=np.searchsorted(reader[read], processes),
        read=read[: np.count_nonzero(reader < nobody)],
    )
