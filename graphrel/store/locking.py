"""The (:Network) node, whose write lock puts all work on a network in order.

Neo4j's reads are not snapshots: one can see half of a commit. So every writer takes this lock
first, and a reader holds it while it reads. A reader who may not lock waits until no commit
is announced, and reads again if one has begun or ended meanwhile.
"""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from graphrel.errors import GraphrelError, InputError, ServerError, nearest
from graphrel.store.commits import is_committing
from graphrel.store.database import Database, Transaction
from graphrel.store.mapping import GraphMapping
from graphrel.store.statements import statement

Answer = TypeVar("Answer")
Header = dict[str, Any]  # the properties of a (:Network) node

FORMAT_VERSION = 2
_READ_ATTEMPTS = 8
_POLL_SECONDS = 0.1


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
    with ExitStack() as held:
        try:
            with ExitStack() as attempt:
                holder = attempt.enter_context(database.rolled_back())
                locked = _header(holder, statement("network/lock"), mapping)
                held.push(attempt.pop_all())
        except GraphrelError:  # a read-only user or database, or a cluster without a leader
            locked = {}  # any other cause will stop the read too
        return read_at(database, mapping, locked, work)


def read_at(
    database: Database,
    mapping: GraphMapping,
    locked: Header | None,
    work: Callable[[Transaction, Header], Answer],
) -> Answer:
    """Run `work` read-only at the locked revision or, with no lock, between two commits."""
    before: Header = {}

    def header_now(tx: Transaction) -> Header:
        return _header(tx, statement("network/header"), mapping)

    def has_moved(tx: Transaction) -> bool:
        # The mark first: a commit that has ended by then shows in the revision.
        return not locked and (
            is_committing(tx, mapping.network) or _revision(header_now(tx)) != _revision(before)
        )

    def attempt(tx: Transaction) -> list[Answer]:
        nonlocal before
        before = header_now(tx)
        if locked and _revision(locked) != _revision(before):  # a cluster member that lags
            return []
        while not locked and is_committing(tx, mapping.network):
            time.sleep(_POLL_SECONDS)
            before = header_now(tx)
        answer = work(tx, before)
        return [] if has_moved(tx) else [answer]

    for attempts_made in range(_READ_ATTEMPTS):
        try:
            for answer in database.read(attempt):
                return answer
        except InputError:
            if locked or not database.read(has_moved):  # half a commit can look like bad data
                raise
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
