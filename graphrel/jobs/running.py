"""One question to a stored network: load, analyse, write back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from graphrel.errors import GraphrelError
from graphrel.network import Network
from graphrel.result import Result

if TYPE_CHECKING:
    from graphrel.store import Store
    from graphrel.store.write import WriteReceipt


@dataclass(frozen=True)
class Answer:
    net: Network
    result: Result
    receipt: WriteReceipt | None = None
    refusal: GraphrelError | None = None  # why the result could not be written


def run(
    store: Store,
    network: str,
    analyse: Callable[[Network], Result],
    *,
    name: str | None = None,
    write: bool = True,
    **loading: Any,
) -> Answer:
    """`loading` goes to `store.load`. A result that cannot be written is still handed back."""
    if write and name is not None:
        store.check_result_name(network, name)
    net = store.load(network, **loading)
    result = analyse(net)
    try:
        return Answer(net, result, store.write(network, result, name) if write else None)
    except GraphrelError as refusal:
        return Answer(net, result, refusal=refusal)
