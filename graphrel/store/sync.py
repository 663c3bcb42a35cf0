"""Sync: make the stored network agree with an inventory, in one transaction."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from graphrel.errors import InputError, counted
from graphrel.network import Network, Selection
from graphrel.progress import progress_of
from graphrel.store.database import Transaction, batches, run_batches
from graphrel.store.diff import Diff, cells_to_store, choose_removals, compare, find_moved_links
from graphrel.store.load import Reader, read_network, written_keys
from graphrel.store.locking import Header
from graphrel.store.mapping import KINDS, GraphMapping
from graphrel.store.statements import statement

_LABELS = {"site": "Site", "srlg": "SRLG"}


class LargeRemovalError(InputError):
    """A sync would remove over half of a network, and nobody has said yes."""


@dataclass(frozen=True)
class Counts:
    created: int
    changed: int
    unchanged: int
    removed: int
    kept: int  # stored, but not in this source


@dataclass(frozen=True)
class SyncReceipt:
    """What a sync did or, in a dry run, would do."""

    network: str
    dry_run: bool
    sites: Counts
    links: Counts
    srlgs: Counts
    estimated: int  # link probabilities
    skipped: dict[str, int]  # reason -> records of the source that were left out
    stale: list[str]  # the results that this sync made stale
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class Sync:
    """Making one compares, and only reads. `apply` writes."""

    def __init__(
        self, tx: Transaction, header: Header, mapping: GraphMapping, net: Network, prune: bool
    ) -> None:
        self._tx, self._header, self._mapping, self._net = tx, header, mapping, net
        self._warnings = [*net.warnings, *net.estimate_warnings]
        # An item's `synced_by` holds positions in this list: a small number is stored inline.
        self._sources = list(dict.fromkeys([*header.get("sources", []), net.source]))
        self._source = self._sources.index(net.source)
        self._columns = json.loads(header.get("source_columns", "{}"))
        earlier = self._columns.get(net.source, {})
        self._columns[net.source] = {}
        self._diffs: dict[str, Diff] = {}
        stored, results_keys = {}, written_keys(tx, mapping)
        for kind, part in net.parts.items():
            cells = cells_to_store(kind, part, self._warnings)
            _refuse_keys_of_results(kind, cells.keys() & results_keys[kind])
            brought = part.given | (cells.keys() - {"id", *part.MODEL})
            self._columns[net.source][kind] = sorted(brought)
            managed = brought.union(earlier.get(kind, ()))
            keys = {"id", "synced_by", *managed, *(["srlgs"] if kind == "link" else [])}
            stored[kind] = Reader(tx, mapping).columns(kind, sorted(keys), elements=True)
            self._diffs[kind] = compare(kind, cells, managed, stored[kind], self._source, prune)
        ends = [(net.site_ids[a], net.site_ids[b]) for a, b in net.links.ends.tolist()]
        find_moved_links(self._diffs["link"], ends, stored["link"])
        if prune:
            choose_removals(self._diffs, stored)
        self._stored_count = {kind: len(stored[kind]["id"]) for kind in KINDS}
        self._warn_of_leftovers(prune)

    def receipt(self) -> SyncReceipt:
        """As for a dry run."""
        counts = []
        for kind, diff in self._diffs.items():
            created, changed, removed = len(diff.created), len(diff.changed), len(diff.removed)
            matched = len(diff.elements) - created
            kept = self._stored_count[kind] - matched - removed
            counts.append(Counts(created, changed, matched - changed, removed, kept))
        return SyncReceipt(
            self._mapping.network,
            True,
            counts[0],
            counts[1],
            counts[2],
            estimated=self._net.estimated_count,
            skipped=dict(self._net.skipped),
            stale=[],
            warnings=self._warnings,
        )

    def refuse_large_removal(self) -> None:
        for kind in ("link", "site"):
            removed, stored = len(self._diffs[kind].removed), self._stored_count[kind]
            if 2 * removed > stored:
                raise LargeRemovalError(
                    f"This sync would remove {removed:,} of {self._mapping.network}'s "
                    f"{counted(stored, kind)}. If the source is complete, pass --yes."
                )

    def apply(self) -> SyncReceipt:
        receipt = replace(self.receipt(), dry_run=False)
        diffs, tx = self._diffs.values(), self._tx
        header: Header = {"sources": self._sources, "source_columns": json.dumps(self._columns)}
        is_changed = any(diff.created or diff.changed or diff.removed for diff in diffs)
        is_model_changed = any(
            d.created or d.removed or d.moved or d.affects_analyses for d in diffs
        )
        is_same_header = all(self._header.get(key) == value for key, value in header.items())
        if is_same_header and not is_changed and not any(diff.updates for diff in diffs):
            return receipt
        self._write_items()
        network = self._mapping.network
        header["fingerprint"] = self._fingerprint_now()
        tx.run(statement("sync/finish"), network=network, header=header).consume()
        if not is_changed:
            return receipt
        marked = tx.run(
            statement("sync/mark_stale"), network=network, model_changed=is_model_changed
        )
        return replace(receipt, stale=marked.value())

    def _write_items(self) -> None:
        tx, links, sites = self._tx, self._diffs["link"], self._diffs["site"].elements
        run_batches(tx, statement("update_links"), list(links.updates.items()))
        run_batches(tx, statement("sync/delete_links"), links.removed)
        for kind in _LABELS:
            run_batches(tx, statement("update_nodes"), list(self._diffs[kind].updates.items()))
            self._create_nodes(kind)
        ends = self._net.links.ends

        def with_ends(rows: list[int], third: Sequence[Any]) -> list[Any]:
            pairs = zip(ends[rows].tolist(), third, strict=True)
            return [(sites[a], sites[b], each) for (a, b), each in pairs]

        moved = with_ends(links.moved, [links.elements[row] for row in links.moved])
        run_batches(tx, statement("sync/move_links"), moved)
        for rows in self._new_rows("link"):
            new = with_ends(rows, self._properties(links, rows, synced_by=[self._source]))
            tx.run(statement("sync/create_links"), rows=new).consume()
        for kind in _LABELS:  # last, since moved links have only now let go of their old ends
            run_batches(tx, statement("sync/delete_nodes"), self._diffs[kind].removed)

    def _create_nodes(self, kind: str) -> None:
        diff, cypher = self._diffs[kind], statement("sync/create_nodes", label=_LABELS[kind])
        own = {"network": self._mapping.network, "synced_by": [self._source]}
        for rows in self._new_rows(kind):
            created = self._tx.run(cypher, rows=self._properties(diff, rows, **own))
            for row, element in zip(rows, created.single(strict=True)["elements"], strict=True):
                diff.elements[row] = element

    def _new_rows(self, kind: str) -> Iterator[list[int]]:
        rows, progress = self._diffs[kind].created, progress_of(f"Creating {kind}s")
        for batch in batches(len(rows)):
            yield rows[batch]
            progress(min(batch.stop / len(rows), 1))

    @staticmethod
    def _properties(diff: Diff, rows: list[int], **own: Any) -> list[dict[str, Any]]:
        columns = diff.cells.items()
        return [
            {key: cells[row] for key, cells in columns if cells[row] is not None} | own
            for row in rows
        ]

    def _fingerprint_now(self) -> str | None:
        if not any(self._stored_count.values()):
            return self._net.fingerprint()
        try:
            return read_network(self._tx, self._header, self._mapping, Selection()).fingerprint()
        except InputError as error:
            self._warnings.append(f"An edit that is not from this source blocks analyses. {error}")
            return None

    def _warn_of_leftovers(self, prune: bool) -> None:
        """They count in every analysis, so nobody should have to spot them in a table."""
        for kind, diff in self._diffs.items():
            if left := len(diff.gone) - len(diff.removed):
                why = "other links need them" if prune else "--prune removes them"
                self._warnings.append(
                    f"Kept {counted(left, kind)} that the source no longer has: {why}."
                )
            if diff.from_others:
                others = " or ".join(each for each in self._sources if each != self._net.source)
                self._warnings.append(
                    f"Kept {counted(diff.from_others, kind)} from {others or 'Cypher'}. "
                    "Only the source that brought an item prunes it; see --source-name."
                )


def _refuse_keys_of_results(kind: str, keys: set[str]) -> None:
    for key in sorted(keys):
        raise InputError(
            f"The {kind}s' column {key!r} is a property that a stored result has written. "
            "Rename the column, or drop that result."
        )
