"""Which stored link a row without an id is.

Reading numbers such parallel links by their figures, as a--b and a--b#2, so a new one may get the
number of an old one. Here each stored link keeps its id, for the row that is most like it.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import count

from graphrel.network.table import as_text, is_empty
from graphrel.store.reader import Cells
from graphrel.store.sync.diff import Ends


def lasting_ids(
    cells: Cells, ends: Ends, made_up: Collection[str], stored: Cells
) -> dict[str, str]:
    """The id to store for each made-up one, where links are or were parallel."""
    if not made_up or not stored["id"]:
        return {}
    stored_ids = list(map(as_text, stored["id"]))
    stems = {id_.rpartition("#")[0] for id_ in (*made_up, *stored_ids) if "#" in id_}
    rows: dict[str, list[int]] = defaultdict(list)
    for row, id_ in enumerate(cells["id"] if stems else ()):
        if id_ in made_up and (stem := _stem(ends[row])) in stems:
            rows[stem].append(row)
    if not rows:
        return {}
    others = set(cells["id"]) - {cells["id"][row] for each in rows.values() for row in each}
    positions: dict[str, list[int]] = defaultdict(list)
    for at, id_ in enumerate(stored_ids):
        stem = _stem([stored["source"][at], stored["target"][at]])
        if stem in rows and id_ not in others and stem in (id_, id_.rpartition("#")[0]):
            positions[stem].append(at)
    taken, lasting = {*others, *stored_ids}, {}
    for stem, parallel in rows.items():
        parallel.sort(key=cells["id"].__getitem__)
        match = _most_alike(cells, parallel, stored, positions[stem])
        numbered = (stem if number == 1 else f"{stem}#{number}" for number in count(1))
        free = (id_ for id_ in numbered if id_ not in taken)
        for row in parallel:
            lasting[cells["id"][row]] = stored_ids[match[row]] if row in match else next(free)
    return lasting


def _stem(ends: Sequence[object]) -> str:
    return "--".join(sorted(map(as_text, ends)))


def _most_alike(
    cells: Cells, rows: list[int], stored: Cells, positions: list[int]
) -> dict[int, int]:
    """Pair rows with stored links: those with the most equal values first, then the closest."""
    keys = sorted(cells.keys() & stored.keys() - {"id"})
    new = {row: [cells[key][row] for key in keys] for row in rows}
    old = {
        at: [None if is_empty(cell := stored[key][at]) else cell for key in keys]
        for at in sorted(positions, key=stored["id"].__getitem__)
    }
    match: dict[int, int] = {}
    twins: dict[str, list[int]] = defaultdict(list)
    for at in reversed(old):
        twins[repr(old[at])].append(at)
    for row in rows:  # in linear time, since nearly all are unchanged
        if same := twins[repr(new[row])]:
            match[row] = same.pop()
            del new[row], old[match[row]]

    def unlikeness(pair: tuple[int, int]) -> tuple[int, float]:
        values = list(zip(new[pair[0]], old[pair[1]], strict=True))
        gaps = (
            abs(a - b) / (abs(a) + abs(b))
            for a, b in values
            if a != b and isinstance(a, int | float) and isinstance(b, int | float)
        )
        return sum(a != b for a, b in values), sum(gaps)

    for row, at in sorted(((row, at) for row in new for at in old), key=unlikeness):
        if row not in match and old.pop(at, None) is not None:
            match[row] = at
    return match
