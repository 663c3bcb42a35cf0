"""Groups that hold the same links are one event, as where two fibres share a row of ducts."""

from typing import NamedTuple

import numpy as np

from graphrel.algorithms.compiled import kernel
from graphrel.algorithms.model import BoolArray, FailureModel, FloatArray, IntArray


class MergedGroups(NamedTuple):
    model: FailureModel  # no two of its groups have the same links
    fails: FloatArray  # by new group: 1 − its probability, found without a subtraction
    into: IntArray  # by old group: the new one
    others: FloatArray  # by old group: the chance that the rest of its new group works


def merge_groups(model: FailureModel) -> MergedGroups:
    """The same network, with one group for each set of links. O(links + members).

    An old group's Birnbaum figure is that of its new one, times `others`.

    >>> model = FailureModel(
    ...     np.array([[0, 1], [0, 1]]), np.ones(2), np.ones(2), np.array([0.5, 0.9, 0.8]),
    ...     group_start=np.array([0, 3, 5]), group_index=np.array([0, 1, 2, 0, 2]),
    ... )
    >>> merged = merge_groups(model)
    >>> merged.model.group_probability.tolist(), merged.into.tolist(), merged.others.tolist()
    ([0.4, 0.9], [0, 1, 0], [0.8, 1.0, 0.5])
    """
    if model.group_count < 2:
        into = np.zeros(model.group_count, np.int64)
        return MergedGroups(model, 1 - model.group_probability, into, np.ones(len(into)))
    everywhere = np.ones(model.link_count, np.bool_)
    first = first_alike(model.group_start, model.group_index, model.group_count, everywhere)
    is_first = first == np.arange(model.group_count)
    into = (is_first.cumsum() - 1)[first]
    works, fails, others = _multiply(model.group_probability, into, int(is_first.sum()))
    stays = is_first[model.group_index]
    merged = model._replace(
        group_probability=works,
        group_start=np.append(0, stays.cumsum())[model.group_start],
        group_index=into[model.group_index[stays]],
    )
    return MergedGroups(merged, fails, into, others)


@kernel
def first_alike(start: IntArray, group: IntArray, groups: int, counts: BoolArray) -> IntArray:
    """For each group, the first one that has the same links, of the links that count.

    All groups begin in one class, and each link splits the classes of its own from the rest.
    """
    kind, kinds = np.zeros(groups, np.int64), 1
    split_into = np.zeros(len(group) + 1, np.int64)
    for link in range(len(counts)):
        first_new = kinds
        for member in range(start[link], start[link + 1] if counts[link] else 0):
            old = kind[group[member]]
            if split_into[old] < first_new:
                split_into[old], kinds = kinds, kinds + 1
            kind[group[member]] = split_into[old]
    first = np.zeros(kinds, np.int64)
    for each in range(groups - 1, -1, -1):
        first[kind[each]] = each
    for each in range(groups):
        kind[each] = first[kind[each]]
    return kind


@kernel
def _multiply(
    probability: FloatArray, into: IntArray, count: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    works, fails, others = np.ones(count), np.zeros(count), np.ones(len(into))
    for old in range(len(into)):
        others[old] = works[into[old]]
        fails[into[old]] += works[into[old]] * (1 - probability[old])
        works[into[old]] *= probability[old]
    later = np.ones(count)
    for old in range(len(into) - 1, -1, -1):
        others[old] *= later[into[old]]
        later[into[old]] *= probability[old]
    return works, fails, others
