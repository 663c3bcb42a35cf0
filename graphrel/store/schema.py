"""The constraints that back every MERGE, and the indexes that keep networks apart."""

import re
from collections.abc import Iterable
from typing import Any

from neo4j.exceptions import ClientError

from graphrel.errors import ServerError
from graphrel.store.database import Database, Transaction
from graphrel.store.statements import quoted, statement

FOR_RESULTS = ("network", "result")  # all that a graph in place gets
FOR_SYNC = (*FOR_RESULTS, "site", "site_network", "srlg", "srlg_network", "service_network")
# Newer than some databases, whose nightly job may have no right to create it. It only saves time.
_OPTIONAL = ("service_network",)


def ensure_schema(database: Database, names: Iterable[str]) -> list[str]:
    """Create what is missing. Once it all exists, this needs no right to change the schema.

    Returns a warning for each constraint that a plain index of the user's stands in the way of.
    """
    indexes = database.read(lambda tx: tx.run(statement("indexes")).data())
    warnings, must_wait = [], False
    for name in names:
        cypher = statement(f"schema/graphrel_{name}")
        label, keys = _covered_by(cypher)
        found = _among(indexes, label, keys)
        if found is None:
            _create(database, cypher, is_optional=name in _OPTIONAL)
        elif "CREATE CONSTRAINT" in cypher and not found["is_constraint"]:
            warnings.append(
                f"The index {found['name']} on :{label}({', '.join(keys)}) keeps Neo4j from making "
                "that unique, so two writers at once could store one twice. Run DROP INDEX "
                f"{quoted(found['name'])}, and graphrel puts a constraint in its place."
            )
        must_wait |= found is None or not found["is_online"]
    if must_wait:
        database.read(lambda tx: tx.run(statement("await_indexes")).consume())
    return warnings


def _covered_by(cypher: str) -> tuple[str, list[str]]:
    """The label and the properties of an index or a constraint."""
    [(label, rest)] = re.findall(r"FOR \(\w+:(\w+)\)(.*)", cypher)
    return label, re.findall(r"\.(\w+)", rest)


def _among(indexes: list[dict[str, Any]], label: str, keys: list[str]) -> dict[str, Any] | None:
    return next((each for each in indexes if each["covers"] == [[label], keys]), None)


def _create(database: Database, cypher: str, *, is_optional: bool) -> None:
    def create(tx: Transaction) -> None:
        tx.run(cypher).consume()

    try:
        database.write(create)
    except ServerError as error:
        # IF NOT EXISTS does not cover a client that creates the same at the same moment.
        cause = error.__cause__
        code = cause.code or "" if isinstance(cause, ClientError) else ""
        if not ("AlreadyExists" in code or (is_optional and code.endswith("Security.Forbidden"))):
            raise
