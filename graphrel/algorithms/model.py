"""The failure model as the algorithms see it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

Progress = Callable[[float], None]  # told the share of the work that is done


class FailureModel(NamedTuple):
    """Independent events, each with its probability of working.

    A link carries traffic when its own event, all its groups and both its ends work.
    """

    ends: IntArray  # (links, 2); links may be parallel, but never loops
    link_probability: FloatArray
    site_probability: FloatArray
    group_probability: FloatArray
    group_start: IntArray  # link i is in the groups group_index[group_start[i]:group_start[i + 1]]
    group_index: IntArray

    @property
    def site_count(self) -> int:
        return len(self.site_probability)

    @property
    def link_count(self) -> int:
        return len(self.link_probability)

    @property
    def group_count(self) -> int:
        return len(self.group_probability)

    @property
    def member_links(self) -> IntArray:
        """The link that each entry of `group_index` belongs to."""
        return np.repeat(np.arange(self.link_count), np.diff(self.group_start))

    @property
    def never_works(self) -> BoolArray:
        """For each link, whether it or something that it needs is down for certain."""
        down = (self.link_probability == 0) | (self.site_probability[self.ends] == 0).any(axis=1)
        down[self.member_links[self.group_probability[self.group_index] == 0]] = True
        return np.asarray(down)
