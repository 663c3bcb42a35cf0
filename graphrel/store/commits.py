"""The mark that tells a reader without the lock that a commit is under way.

A short read can fall wholly inside a long commit, and see the same revision before and after. So
a writer commits a mark of its own just before its real commit, and removes it afterwards.
"""

import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from graphrel.errors import ServerError
from graphrel.store.database import Database, Transaction
from graphrel.store.statements import statement

Answer = TypeVar("Answer")
Announce = Callable[[int], None]  # is told how many items the commit changes

# The mark of a writer that is killed runs out, but only once its commit has surely ended.
_LEAST_SECONDS = 30
_ITEMS_A_SECOND = 2_000


def write_announced(
    database: Database, network: str, work: Callable[[Transaction, Announce], Answer]
) -> Answer:
    """Run `work` in one transaction. If it changes the network, it ends by announcing that."""
    tokens: list[str] = []

    def run(step: str, **parameters: object) -> None:
        cypher = statement(f"commit/{step}")
        database.write(lambda tx: tx.run(cypher, parameters, network=network).consume())

    def announce(items: int) -> None:
        tokens.append(secrets.token_hex(8))
        run("announce", token=tokens[-1], seconds=_LEAST_SECONDS + items // _ITEMS_A_SECOND)

    answer = database.write(lambda tx: work(tx, announce))
    if tokens:
        with suppress(ServerError):  # all is committed, and the mark runs out by itself
            run("withdraw", tokens=tokens)
    return answer


def is_committing(tx: Transaction, network: str) -> bool:
    return bool(tx.run(statement("commit/under_way"), network=network).value())
