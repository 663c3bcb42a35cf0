"""What a sync must do: the inventory compared with what is stored. No I/O."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphrel.errors import InputError
from graphrel.network.courses import CORRIDOR, FOUND, ZONE
from graphrel.network.records import listed
from graphrel.network.table import as_text, is_empty
from graphrel.store.reader import ELEMENT, Cells
from graphrel.store.sources import owners_of

Ends = Sequence[Sequence[str]]


@dataclass
class Diff:
    """For one kind of item. Rows are the inventory's; positions and elements are the store's."""

    cells: Cells
    stored: Cells
    owners: list[list[int]]  # the sources of each stored item
    found: list[int | None]  # the position of each row
    elements: list[str | None]  # of each row, None until it is created
    updates: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    changed: set[int] = field(default_factory=set)  # rows
    moved: list[int] = field(default_factory=list)  # rows that have other ends now
    turned: list[int] = field(default_factory=list)  # rows of links that were planned, or are now
    gone: list[int] = field(default_factory=list)  # stored items that only this source had
    from_others: list[int] = field(default_factory=list)  # the other stored items that it lacks
    removed: list[int] = field(default_factory=list)

    @property
    def created(self) -> list[int]:
        return [row for row, at in enumerate(self.found) if at is None]

    @property
    def pairs(self) -> Iterator[tuple[int, int]]:
        """The row and the position of each item that both have."""
        return ((row, at) for row, at in enumerate(self.found) if at is not None)

    def update(self, at: int, key: str, value: Any) -> None:
        self.updates[self.stored[ELEMENT][at]][key] = value

    def updates_of(self, at: int) -> Mapping[str, Any]:
        return self.updates.get(self.stored[ELEMENT][at], {})

    def stored_ends(self, at: int) -> set[str]:
        return {as_text(self.stored["source"][at]), as_text(self.stored["target"][at])}


def compare(
    kind: str,
    cells: Cells,
    managed: Collection[str],
    stored: Cells,
    *,
    source: int,
    replaced: Collection[int],
    prune: bool,
) -> Diff:
    """Compare the `managed` properties. All others belong to somebody else."""
    position = _positions(kind, stored)
    found = [position.pop(id_, None) for id_ in cells["id"]]
    owners = list(map(owners_of, stored["synced_by"]))
    elements = [None if at is None else stored[ELEMENT][at] for at in found]
    diff = Diff(cells, stored, owners, found, elements)
    pairs = list(diff.pairs)
    for key in managed:
        new, old = cells.get(key) or [None] * len(found), stored[key]
        for row, at in pairs:
            if new[row] != old[at] and not (new[row] is None and is_empty(old[at])):
                diff.update(at, key, new[row])
                diff.changed.add(row)
    for at, each in enumerate(owners if replaced else ()):
        if any(owner in replaced for owner in each):
            owners[at] = list(dict.fromkeys(source if o in replaced else o for o in each))
            diff.update(at, "synced_by", owners[at])
    for _, at in pairs:
        if source not in owners[at]:
            diff.update(at, "synced_by", [*owners[at], source])
    for at in position.values():
        if owners[at] == [source]:
            diff.gone.append(at)
            continue
        diff.from_others.append(at)
        if prune and source in owners[at]:
            diff.update(at, "synced_by", [owner for owner in owners[at] if owner != source])
    return diff


def find_moved(diff: Diff, ends: Ends) -> None:
    diff.moved = [row for row, at in diff.pairs if set(ends[row]) != diff.stored_ends(at)]
    diff.changed.update(diff.moved)


def leave_old_corridors(links: Diff, groups: Diff) -> None:
    """For a source without groups. A corridor holds a share of its links' own risk, so a link
    whose whole probability is written again would count that share twice."""
    marks = zip(groups.stored["id"], groups.stored[FOUND], strict=True)
    corridors = {id_ for id_, found in marks if found == CORRIDOR}
    for row, at in links.pairs if corridors else ():
        groups_of_link = listed(links.stored["srlgs"][at])
        if not corridors.isdisjoint(groups_of_link):
            links.update(at, "srlgs", [group for group in groups_of_link if group not in corridors])
            links.changed.add(row)


def choose_removals(diffs: Mapping[str, Diff], prune: bool) -> None:
    """With `prune` what is gone, and in any case the groups that the map no longer gives.

    A site or a group stays while a remaining link or service needs it.
    """
    links, services, sites, groups = (diffs[kind] for kind in ("link", "service", "site", "srlg"))
    if prune:
        links.removed, services.removed = links.gone, services.gone
    if prune and sites.gone:
        ends: set[str] = set()
        for diff in (links, services):
            leaving = {*diff.removed, *(diff.found[row] for row in diff.moved)}
            staying = (at for at in range(len(diff.owners)) if at not in leaving)
            ends.update(*map(diff.stored_ends, staying))
        sites.removed = [at for at in sites.gone if as_text(sites.stored["id"][at]) not in ends]
    absent = (*groups.gone, *groups.from_others)
    found = (at for at in absent if groups.stored[FOUND][at] in (CORRIDOR, ZONE))
    if candidates := {*(at for at in found if groups.owners[at]), *(groups.gone if prune else ())}:
        removed, needed = set(links.removed), set()
        for at, cell in enumerate(links.stored["srlgs"]):
            if at not in removed:
                needed.update(listed(links.updates_of(at).get("srlgs", cell)))
        groups.removed = [at for at in candidates if as_text(groups.stored["id"][at]) not in needed]


def _positions(kind: str, stored: Cells) -> dict[str, int]:
    position: dict[str, int] = {}
    for at, id_ in enumerate(map(as_text, stored["id"])):
        if id_ and position.setdefault(id_, at) != at:
            raise InputError(f"Two stored {kind}s have the id {id_!r}. Delete or rename one.")
    return position
