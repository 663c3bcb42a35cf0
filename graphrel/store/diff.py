"""What a sync must do: the inventory compared with what is stored. No I/O."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphrel.errors import InputError
from graphrel.network.columns import Columns
from graphrel.network.table import as_text, is_empty
from graphrel.store.load import ELEMENT
from graphrel.store.mapping import BOOKKEEPING

Cells = Mapping[str, Sequence[Any]]

# The columns that analyses read. A change to one of them makes every result stale.
_ANALYSED = {
    "site": {"availability"},
    "link": {"probability", "cost", "length_km", "mtbf_hours", "mttr_hours", "srlgs"},
    "srlg": {"probability"},
}


@dataclass
class Diff:
    """For one kind of item. Rows are the inventory's; elements are the store's."""

    cells: Cells
    elements: list[str | None]  # of each row, None until it is created
    updates: dict[str, dict[str, Any]] = field(default_factory=dict)  # element -> properties
    changed: set[int] = field(default_factory=set)  # rows
    moved: list[int] = field(default_factory=list)  # rows of links that have other ends now
    gone: list[int] = field(default_factory=list)  # stored items that only this source had
    removed: list[str] = field(default_factory=list)  # elements
    from_others: int = 0  # stored items that are not in this source, and not only its own
    affects_analyses: bool = False

    @property
    def created(self) -> list[int]:
        return [row for row, element in enumerate(self.elements) if element is None]


def cells_to_store(kind: str, part: Columns, warnings: list[str]) -> dict[str, list[Any]]:
    """The inventory's columns, under names that leave room for sync's own properties."""
    cells = part.cells()
    for name in sorted(cells.keys() & {"", *BOOKKEEPING[kind]}):
        cells[f"inventory_{name}"] = cells.pop(name)
        warnings.append(f"The {kind}s' column {name!r} is stored as 'inventory_{name}'.")
    return cells


def compare(
    kind: str, cells: Cells, managed: Collection[str], stored: Cells, source: int, prune: bool
) -> Diff:
    """Compare the `managed` properties. All others belong to somebody else."""
    position = _positions(kind, stored)
    found = [position.pop(id_, None) for id_ in cells["id"]]
    diff = Diff(cells, [None if at is None else stored[ELEMENT][at] for at in found])
    pairs = [(row, at) for row, at in enumerate(found) if at is not None]
    for key in managed:
        new, old = cells.get(key) or [None] * len(found), stored[key]
        for row, at in pairs:
            if new[row] != old[at] and not (new[row] is None and is_empty(old[at])):
                diff.updates.setdefault(stored[ELEMENT][at], {})[key] = new[row]
                diff.changed.add(row)
                diff.affects_analyses |= key in _ANALYSED[kind]
    owners = [each if isinstance(each, list) else [] for each in stored["synced_by"]]
    for _, at in pairs:
        if source not in owners[at]:
            diff.updates.setdefault(stored[ELEMENT][at], {})["synced_by"] = [*owners[at], source]
    for at in position.values():
        if owners[at] == [source]:
            diff.gone.append(at)
            continue
        diff.from_others += 1
        if prune and source in owners[at]:
            others = [owner for owner in owners[at] if owner != source]
            diff.updates[stored[ELEMENT][at]] = {"synced_by": others}
    return diff


def find_moved_links(links: Diff, ends: Sequence[Sequence[str]], stored: Cells) -> None:
    stored_ends = zip(stored["source"], stored["target"], strict=True)
    ends_of = dict(zip(stored[ELEMENT], stored_ends, strict=True))
    for row, element in enumerate(links.elements):
        if element is not None and set(ends[row]) != set(map(as_text, ends_of[element])):
            links.moved.append(row)
            links.changed.add(row)


def choose_removals(diffs: Mapping[str, Diff], stored: Mapping[str, Cells]) -> None:
    """Remove what is gone, except for the sites and groups that a remaining link needs."""
    links, old = diffs["link"], stored["link"]
    links.removed = [old[ELEMENT][at] for at in links.gone]
    leaving = {*links.removed, *(links.elements[row] for row in links.moved)}
    needed: dict[str, set[str]] = {"site": set(), "srlg": set()}
    for element, *ends in zip(old[ELEMENT], old["source"], old["target"], strict=True):
        if element not in leaving:
            needed["site"].update(map(as_text, ends))
    removed = set(links.removed)
    for element, stored_groups in zip(old[ELEMENT], old["srlgs"], strict=True):
        groups = links.updates.get(element, {}).get("srlgs", stored_groups)
        if element not in removed:
            needed["srlg"].update(
                groups if isinstance(groups, list) else as_text(groups).split("|")
            )
    for kind, ids in needed.items():
        items = stored[kind]
        unneeded = (at for at in diffs[kind].gone if as_text(items["id"][at]) not in ids)
        diffs[kind].removed = [items[ELEMENT][at] for at in unneeded]


def _positions(kind: str, stored: Cells) -> dict[str, int]:
    position: dict[str, int] = {}
    for at, id_ in enumerate(map(as_text, stored["id"])):
        if id_ and position.setdefault(id_, at) != at:
            raise InputError(f"Two stored {kind}s have the id {id_!r}. Delete or rename one.")
    return position
