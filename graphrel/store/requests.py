"""The queue of (:Request) nodes. A claim is a lease, so a dead worker's is taken up again."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from graphrel.errors import GraphrelError
from graphrel.result import Result
from graphrel.store.database import Transaction
from graphrel.store.statements import statement
from graphrel.store.store import Store
from graphrel.store.write import WriteReceipt

_WRITTEN_BY_WORKERS = ("status", "error", "worker", "attempts", "lease_until", "finished_at")


class LeaseLostError(GraphrelError):
    """Another worker has the request now, or it has been deleted."""


@dataclass(frozen=True)
class Lease:
    store: Store
    element: str
    worker: str  # unique to this claim
    seconds: float
    properties: dict[str, Any]
    own_status: Any  # one that the client gave it, if any

    @property
    def asked(self) -> dict[str, Any]:
        """The properties that the client wrote."""
        return {
            key: each for key, each in self.properties.items() if key not in _WRITTEN_BY_WORKERS
        }

    @contextmanager
    def kept_alive(self) -> Iterator[None]:
        done = threading.Event()

        def renew() -> None:
            while not done.wait(self.seconds / 3):
                with suppress(GraphrelError):  # the next turn may get through
                    self._step("renew", seconds=self.seconds)

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def hand_back(self, error: str | None = None) -> None:
        """Let another worker have it. Without an `error`, this attempt does not count."""
        with suppress(GraphrelError):  # the lease then runs out by itself
            self._step("hand_back", error=error)

    def fail(self, error: str) -> None:
        self.store.database.write(lambda tx: self._finish(tx, "failed", error))

    def answer(self, network: str, result: Result, name: str) -> WriteReceipt:
        """Write the result and close the request in one transaction, so that neither is lost."""

        def write(tx: Transaction) -> WriteReceipt:
            receipt = self.store.write_in(tx, network, result, name)
            self._finish(tx, "done", None)
            tx.run(statement("request/link"), element=self.element, network=network, name=name)
            return receipt

        return self.store.database.write(write)

    def _finish(self, tx: Transaction, status: str, error: str | None) -> None:
        if not self._run(tx, "finish", status=status, error=error):
            raise LeaseLostError("The request is no longer this worker's.")

    def _step(self, step: str, **parameters: Any) -> None:
        self.store.database.write(lambda tx: self._run(tx, step, **parameters))

    def _run(self, tx: Transaction, step: str, **parameters: Any) -> list[Any]:
        return _locked(tx, step, element=self.element, worker=self.worker, **parameters)


def claim_next(store: Store, seconds: float) -> Lease | None:
    """Take a waiting request for `seconds`, if there is one."""
    worker = f"{socket.gethostname()}-{secrets.token_hex(6)}"

    def claim(tx: Transaction) -> list[Lease] | None:
        for element in tx.run(_statement("next")).value():
            claimed = _locked(tx, "claim", element=element, worker=worker, seconds=seconds)
            return [Lease(store, element, worker, seconds, *each) for each in claimed]
        return None

    while (leases := store.database.write(claim)) == []:
        pass  # another worker was faster
    return leases[0] if leases else None


def _locked(tx: Transaction, step: str, **parameters: Any) -> list[Any]:
    tx.run(statement("request/lock"), parameters).consume()
    return tx.run(_statement(step), parameters).value()


def _statement(step: str) -> str:
    return statement(f"request/{step}", is_waiting=statement("request/is_waiting"))
