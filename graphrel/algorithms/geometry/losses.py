"""Which sites are lost when a set of links is cut."""

from collections.abc import Collection

import numpy as np

from graphrel.algorithms.model import BoolArray, FloatArray, IntArray


class Losses:
    """Lost are the sites with no link left, and those apart from every hub or, with no hubs,
    from the heaviest piece."""

    def __init__(self, ends: IntArray, works: BoolArray, weight: FloatArray, hubs: list[int]):
        self._weight, self._hubs = weight, hubs
        links = np.flatnonzero(works)
        links = links[np.argsort(ends[links, 0], kind="stable")]
        self._position = np.full(len(ends), -1)
        self._position[links] = np.arange(len(links))
        self._first, self._second = ends[links].T.astype(np.int32)
        self._starts = self._first.searchsorted(np.arange(len(weight) + 1)).astype(np.int32)

    def sites(self, cut: Collection[int]) -> BoolArray:
        """O(sites + links). The links in `cut` are among those that work."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        # A link that is cut becomes a loop, so that the rows keep their layout.
        second, rows = self._second.copy(), self._position[list(cut)]
        second[rows] = self._first[rows]
        size = len(self._weight)
        graph = csr_array((np.ones(len(second)), second, self._starts), shape=(size, size))
        _, piece = connected_components(graph, directed=False)
        is_linked = np.bincount(piece) > 1
        is_kept = np.zeros(len(is_linked), dtype=bool)
        heaviest = np.where(is_linked, np.bincount(piece, self._weight), -1).argmax()
        is_kept[piece[self._hubs] if self._hubs else heaviest] = True
        lost: BoolArray = ~(is_kept & is_linked)[piece]
        return lost
