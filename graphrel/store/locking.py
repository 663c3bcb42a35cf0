"""The (:Network) node, whose write lock puts all work on a network in order.

Neo4j's reads are not snapshots: one can see half of a commit. So every writer takes this lock
first, and a reader holds it while it reads. A reader who may not lock compares the network's
revision before and after instead.
"""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from neo4j.exceptions import ClientError

from graphrel.errors import InputError, ServerError, nearest
from graphrel.store.database import Database, Transaction
from graphrel.store.mapping import GraphMapping
from graphrel.store.statements import statement

Answer = TypeVar("Answer")
Header = dict[str, Any]  # the properties of a (:Network) node

FORMAT_VERSION = 1
_READ_ATTEMPTS = 8


def lock(tx: Transaction, mapping: GraphMapping, *, create: bool = False) -> Header:
    """Take the lock until `tx` ends. A graph in place has a node only while it has results."""
    if create or not mapping.is_native:
        cypher = statement("network/merge_and_lock")
    else:
        cypher = statement("network/lock")
    header = _header(tx, cypher, mapping)
    if not header:
        raise no_such_network(tx, mapping.network)
    return header


def read_whole(
    database: Database, mapping: GraphMapping, work: Callable[[Transaction, Header], Answer]
) -> Answer:
    """Run `work` read-only, on a state of the network that no sync is half-way through."""
    with database.rolled_back() as holder:
        try:
            locked: Header | None = _header(holder, statement("network/lock"), mapping)
        except ClientError:  # a read-only user or database, or the node was dropped meanwhile
            locked = None
        return read_at(database, mapping, locked, work)


def read_at(
    database: Database,
    mapping: GraphMapping,
    locked: Header | None,
    work: Callable[[Transaction, Header], Answer],
) -> Answer:
    """Run `work` read-only, until the revision stays the same, and is the locked one if any."""

    def attempt(tx: Transaction) -> list[Answer]:
        def moved_from(header: Header) -> bool:
            return _revision(_header(tx, statement("network/header"), mapping)) != _revision(header)

        before = _header(tx, statement("network/header"), mapping)
        if locked and _revision(locked) != _revision(before):  # a cluster member that lags
            return []
        try:
            answer = work(tx, before)
        except InputError:
            if moved_from(before):  # half a commit can look like bad data
                return []
            raise
        return [] if moved_from(before) else [answer]

    for attempts_made in range(_READ_ATTEMPTS):
        for answer in database.read(attempt):
            return answer
        time.sleep(0.05 * 2**attempts_made)
    raise ServerError(f"{mapping.network} kept changing while it was read. Try again.")


def no_such_network(tx: Transaction, network: str) -> InputError:
    known = tx.run(statement("network/names")).value()
    hint = f" {nearest(network, known)}" if known else ""
    return InputError(
        f"There is no stored network {network!r}.{hint} Store one with graphrel sync, "
        f"or write ./{network} for a folder."
    )


def _revision(header: Header) -> int:
    return int(header.get("revision", 0))


def _header(tx: Transaction, cypher: str, mapping: GraphMapping) -> Header:
    record = tx.run(
        cypher,
        network=mapping.network,
        format_version=FORMAT_VERSION,
        in_place=not mapping.is_native,
    ).single()
    if record is None:
        return {}
    header: Header = record["header"]
    name, version = mapping.network, header.get("format_version")
    if not isinstance(version, int):
        raise InputError(f"The (:Network) named {name!r} is not graphrel's. Choose another name.")
    if version > FORMAT_VERSION:
        raise InputError(f"{name} is stored in format {version}. Upgrade graphrel to open it.")
    if header.get("in_place") and mapping.is_native:
        raise InputError(
            f"{name} is analysed in place, but its mapping is not here. Run graphrel beside its "
            "graphrel.toml, or name that file in GRAPHREL_CONFIG."
        )
    if not header.get("in_place") and not mapping.is_native:
        raise InputError(f"{name} is a synced network. Give the mapped graph another name.")
    return header
