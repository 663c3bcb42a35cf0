"""The constraints that back every MERGE, and the indexes that keep networks apart."""

from neo4j.exceptions import ClientError

from graphrel.errors import ServerError
from graphrel.store.database import Database, Transaction
from graphrel.store.mapping import GraphMapping
from graphrel.store.statements import statement, statements_in

_FOR_RESULTS = ("graphrel_network", "graphrel_result")  # all that a graph in place gets


def ensure_schema(database: Database, mapping: GraphMapping) -> None:
    """Create what is missing. Once it all exists, this needs no right to change the schema."""
    wanted = statements_in("schema")
    names = list(wanted) if mapping.is_native else _FOR_RESULTS
    online = database.read(lambda tx: tx.run(statement("online_indexes")).value())
    missing = [name for name in names if name not in online]
    for name in missing:
        _create(database, wanted[name])
    if missing:
        database.read(lambda tx: tx.run(statement("await_indexes")).consume())


def _create(database: Database, cypher: str) -> None:
    def create(tx: Transaction) -> None:
        tx.run(cypher).consume()

    try:
        database.write(create)
    except ServerError as error:
        # IF NOT EXISTS does not cover a client that creates the same at the same moment.
        cause = error.__cause__
        if not (isinstance(cause, ClientError) and "AlreadyExists" in (cause.code or "")):
            raise
