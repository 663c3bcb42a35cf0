"""What a sync does to the items of other sources: what is refused, and what is said."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from graphrel.errors import InputError, counted, some
from graphrel.network.table import is_empty
from graphrel.store.sources import Sources
from graphrel.store.sync.diff import Diff, Ends

NOUNS = {"site": "site", "link": "link", "srlg": "group", "service": "service"}


@dataclass(frozen=True)
class OtherSources:
    sources: Sources
    own: int
    diffs: Mapping[str, Diff]

    def refuse_rewiring(self, kind: str, ends: Ends) -> None:
        diff = self.diffs[kind]
        moved = set(diff.moved)
        clashes = [(row, at) for row, at in diff.pairs if row in moved and self._names(diff, [at])]
        if not clashes:
            return
        (row, at), others = clashes[0], self._names(diff, (at for _, at in clashes))
        more = f" {counted(len(clashes), 'id')} clash in all." if len(clashes) > 1 else ""
        raise InputError(
            f"The {kind} {diff.cells['id'][row]!r} joins {' and '.join(ends[row])} here, but "
            f"{' and '.join(sorted(diff.stored_ends(at)))} in {some(self._names(diff, [at]))}."
            f"{more} Nothing was synced. If they are different {kind}s, give them different ids"
            + (", or ignore this source's with --column links.id= ." if kind == "link" else ".")
            + f" If this source takes the other's place, pass {_replaces(others)}"
        )

    def overwritten(self) -> Iterator[str]:
        for kind, diff in self.diffs.items():
            moved, turned = set(diff.moved), set(diff.turned)
            keys: dict[int, list[str]] = {}
            for row in sorted(diff.changed):
                at = diff.found[row]
                if at is not None and diff.owners[at] != [self.own]:
                    lost = diff.updates_of(at).keys() - {"synced_by"}
                    keys[at] = [key for key in lost if _has_value(diff.stored[key][at])]
                    keys[at] += ["ends"] * (row in moved) + ["status"] * (row in turned)
            if items := [at for at, lost in keys.items() if lost]:
                yield (
                    f"This source overwrites {some(sorted(set().union(*keys.values())))} of "
                    f"{counted(len(items), NOUNS[kind])} from "
                    f"{some(self._names(diff, items)) or 'Cypher'}: "
                    f"{some(str(diff.stored['id'][at]) for at in items)}."
                )

    def moved_away(self) -> dict[str, list[str]]:
        """The sources most of whose links this one has just taken on, and the columns that they
        brought and this one lacks."""
        links, names = self.diffs["link"], self.sources.names
        if len(names) == 1:
            return {}
        balance: dict[int, int] = defaultdict(int)
        taken_on = {at for _, at in links.pairs if self.own not in links.owners[at]}
        for at, owners in enumerate(links.owners):
            for owner in owners:
                balance[owner] += 1 if at in taken_on else -1
        return {names[at]: self._lacking(names[at]) for at, most in balance.items() if most > 0}

    def leftover_columns(self, moved: Mapping[str, list[str]]) -> Iterator[str]:
        if left := {name: columns for name, columns in moved.items() if columns}:
            yield (
                f"Kept {some(sorted(set().union(*left.values())), 10)} from {some(left)}, which "
                f"this source lacks. If it takes that one's place, pass {_replaces(left)}"
            )

    def leftover_items(self, prune: bool) -> Iterator[str]:
        """They count in every analysis, so nobody should have to spot them in a table."""
        for kind, diff in self.diffs.items():
            removed = set(diff.removed)
            if left := len(set(diff.gone) - removed):
                why = "other links or services need them" if prune else "--prune removes them"
                yield f"Kept {counted(left, NOUNS[kind])} that the source no longer has: {why}."
            if kept := [at for at in diff.from_others if at not in removed]:
                yield (
                    f"Kept {counted(len(kept), NOUNS[kind])} from "
                    f"{some(self._names(diff, kept)) or 'Cypher'}. Only the source that brought "
                    "an item prunes it; see --source-name and --replaces."
                )

    def _lacking(self, other: str) -> list[str]:
        own = self.sources.columns[self.sources.names[self.own]]
        return [
            f"the {NOUNS[kind]}s' {key}"
            for kind, keys in self.sources.columns.get(other, {}).items()
            for key in keys
            if key not in own[kind] and len(self.diffs[kind].created) < len(self.diffs[kind].found)
        ]

    def _names(self, diff: Diff, positions: Iterable[int]) -> list[str]:
        owners = {owner for at in positions for owner in diff.owners[at]}
        return [name for at, name in enumerate(self.sources.names) if at in owners - {self.own}]


def _has_value(cell: object) -> bool:
    return cell != [] and not is_empty(cell)


def _replaces(names: Iterable[str]) -> str:
    return " ".join(f"--replaces {shlex.quote(name)}" for name in names)
