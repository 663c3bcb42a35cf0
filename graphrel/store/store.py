"""Store: the operations on one Neo4j database."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

from graphrel.config import Config
from graphrel.errors import InputError
from graphrel.network import Network, Selection, SiteId
from graphrel.network.table import as_text
from graphrel.result import Result
from graphrel.store.claims import claim_for, refuse_collisions
from graphrel.store.database import Database, Transaction
from graphrel.store.load import check_conditions, read_network, without_results, written_keys
from graphrel.store.locking import Header, lock, read_whole
from graphrel.store.mapping import GraphMapping, mapping_of
from graphrel.store.query import run_query
from graphrel.store.results import mark_stale, read_results
from graphrel.store.schema import ensure_schema
from graphrel.store.statements import statement
from graphrel.store.sync import Sync, SyncReceipt
from graphrel.store.write import WriteReceipt, drop_results, write_result


class Store:
    """An open connection, from `graphrel.connect`.

    Its public methods are `sync`, `load`, `write`, `results`, `query`, `drop` and `close`.
    """

    def __init__(self, database: Database, config: Config) -> None:
        self.database = database
        self._config = config

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def sync(
        self,
        network: str,
        net: Network,
        *,
        prune: bool = False,
        dry_run: bool = False,
        yes: bool = False,
        source_name: str | None = None,
    ) -> SyncReceipt:
        """Make the stored `network` agree with `net`, all or nothing.

        `prune` removes what the same source brought earlier and no longer has; removing over half
        needs `yes`. `source_name` stands in for the source's path or URL.
        """
        mapping = self._mapping(network)
        if not mapping.is_native:
            raise InputError(f"{network} is analysed in place, so there is nothing to sync.")
        if not isinstance(net, Network):
            raise InputError("Pass a Network: see graphrel.read and Network.from_networkx.")
        if not len(net.sites):
            raise InputError(f"{net.source} is empty, so nothing was synced or pruned.")
        net = replace(net, source=source_name or net.source)

        def compare(tx: Transaction, header: Header) -> Sync:
            return Sync(tx, header, mapping, net, prune)

        def apply(tx: Transaction) -> SyncReceipt:
            sync = compare(tx, lock(tx, mapping, create=True))
            if not yes:
                sync.refuse_large_removal()
            return sync.apply()

        if dry_run:
            return read_whole(self.database, mapping, compare).receipt()
        ensure_schema(self.database, mapping)
        return self.database.write(apply)

    def load(
        self,
        network: str,
        *,
        where: str | None = None,
        link_where: str | None = None,
        around: SiteId | None = None,
        hops: int | None = None,
        default_probability: float | None = None,
        cuts_per_1000_km: float | None = None,
        repair_hours: float | None = None,
    ) -> Network:
        """Read a stored network, or a part of it, as it is at one moment.

        `where` and `link_where` are Cypher conditions on the site `s` and the link `l`. `around`
        and `hops` take the sites near one. The rest is for links that have no stored probability.
        """
        if (around is None) != (hops is None):
            raise InputError("--around and --hops go together, as in --around Berlin --hops 2.")
        if hops is not None and not (isinstance(hops, Integral) and hops >= 0):
            raise InputError(f"--hops is {hops!r}. Give a whole number of 0 or more.")
        estimates = {
            "default_probability": default_probability,
            "cuts_per_1000_km": cuts_per_1000_km,
            "repair_hours": repair_hours,
        }
        selection = Selection(
            where or None,
            link_where or None,
            None if around is None else as_text(around),
            None if hops is None else int(hops),
            {option: value for option, value in estimates.items() if value is not None},
        )
        return self.load_selection(network, selection)

    def write(self, network: str, result: Result, name: str | None = None) -> WriteReceipt:
        """Replace the result of this name, which is by default the analysis's own."""
        return self.database.write(lambda tx: self.write_in(tx, network, result, name))

    def results(self, network: str) -> dict[str, Result]:
        """The stored results by name. Each says whether it is `stale`, and its `computed_at`.

        Of a result's `details["routes"]`, only the 20 least reliable are read.
        """
        mapping = self._mapping(network)
        return read_whole(self.database, mapping, lambda tx, head: read_results(tx, head, mapping))

    def query(
        self, query: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> list[dict[str, Any]]:
        """Run Cypher, or the cookbook's query of this name. It is read-only without `write`."""
        return run_query(self.database, query, parameters or {}, write)

    def drop(self, network: str, *, result: str | None = None) -> None:
        """Remove one result, or the whole network. A graph in place only loses its results."""
        mapping = self._mapping(network)

        def drop(tx: Transaction) -> None:
            lock(tx, mapping)
            if result is None and mapping.is_native:
                tx.run(statement("network/delete_items"), network=network)
                tx.run(statement("network/delete"), network=network)
            else:
                drop_results(tx, mapping, result)

        self.database.write(drop)

    # For the command line and the worker.

    def load_selection(self, network: str, selection: Selection) -> Network:
        mapping = self._mapping(network)
        if selection.where or selection.link_where:
            self.database.read(lambda tx: check_conditions(tx, selection))
        return read_whole(
            self.database, mapping, lambda tx, header: read_network(tx, header, mapping, selection)
        )

    def write_in(
        self, tx: Transaction, network: str, result: Result, name: str | None
    ) -> WriteReceipt:
        mapping = self._mapping(network)
        if not mapping.is_native:  # else sync has seen to it
            ensure_schema(self.database, mapping)
        chosen = result.analysis if name is None else name
        return write_result(self.database, tx, mapping, result, chosen)

    def check_result_name(self, network: str, name: str) -> None:
        """Refuse a name before a long analysis, not after it."""
        mapping, claim = self._mapping(network), claim_for(name)
        read_whole(self.database, mapping, lambda tx, _: refuse_collisions(tx, mapping, claim))

    def snapshot(self, network: str) -> tuple[Network, dict[str, Result]]:
        """A network and its results, as they are at one moment."""
        mapping = self._mapping(network)

        def read(tx: Transaction, header: Header) -> tuple[Network, dict[str, Result]]:
            net = read_network(tx, header, mapping, Selection(), result_properties=True)
            results = read_results(tx, header, mapping, net)
            return without_results(net, written_keys(tx, mapping)), results

        return read_whole(self.database, mapping, read)

    def mark_stale(self, network: str, name: str, result: Result) -> bool:
        """False if somebody has dropped or replaced the result since it was read."""
        return self.database.write(lambda tx: mark_stale(tx, self._mapping(network), name, result))

    def replace_stale(
        self, network: str, name: str, old: Result, new: Result
    ) -> WriteReceipt | None:
        """None, with nothing written, if somebody has dropped or replaced `old` meanwhile."""
        mapping = self._mapping(network)

        def write(tx: Transaction) -> WriteReceipt | None:
            if not mark_stale(tx, mapping, name, old):
                return None
            return write_result(self.database, tx, mapping, new, name)

        return self.database.write(write)

    def revisions(self) -> dict[str, int]:
        """A number for each network, which every sync that changes it raises."""
        return {row["name"]: row["revision"] for row in self.query(statement("network/revisions"))}

    def network_names(self) -> list[str]:
        stored = self.database.read(lambda tx: tx.run(statement("network/names")).value())
        in_place = (name for name, each in self._config.networks.items() if "graph" in each)
        return sorted({*stored, *in_place})

    def summary(self, network: str) -> dict[str, Any]:
        """How many sites, links and results a network has, and when a sync last changed it."""
        cypher = self._mapping(network).statement("network/summary")
        return self.query(cypher, {"network": network})[0]

    def is_in_place(self, network: str) -> bool:
        return not self._mapping(network).is_native

    def _mapping(self, network: str) -> GraphMapping:
        return mapping_of(network, self._config)
