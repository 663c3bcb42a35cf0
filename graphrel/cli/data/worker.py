"""graphrel worker: answers the (:Request) nodes that Cypher clients create."""

import signal
import time
import traceback
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from graphrel.analyses.table import find_analysis
from graphrel.cli.data.refresh import refresh_network
from graphrel.cli.options import Server, server_options
from graphrel.errors import GraphrelError, InputError, ServerError
from graphrel.report.figures import certainty, headline
from graphrel.report.terminal import remark, say

if TYPE_CHECKING:
    from graphrel.store import Store
    from graphrel.store.requests import Lease

_POLL_SECONDS = 0.5
_RECONNECT_SECONDS = 2
_RECHECK_SECONDS = 60  # how soon --refresh sees an edit that was made with Cypher
_MOST_ATTEMPTS = 3  # so that one request cannot kill every worker in turn


@click.command()
@click.option("--once", is_flag=True, help="Serve what is waiting, then exit.")
@click.option("--refresh", is_flag=True, help="Also keep every network's results fresh.")
@click.option(
    "--lease",
    type=click.FloatRange(1, 86400),
    default=30,
    metavar="SECONDS",
    help="How soon others take over from this worker if it dies. [default: 30]",
)
@server_options
def worker(once: bool, refresh: bool, lease: float, server: Server) -> None:
    """Serve requests from Cypher until stopped. Several workers can share a database.

    \b
    Example:
      graphrel query --write "CREATE (:Request {network: 'backbone', analysis: 'risks'})"
      graphrel worker --once
    """
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with server.connect() as store, suppress(KeyboardInterrupt):
            if not once:
                remark(f"Serving requests on {store.database.uri}. Stop with Ctrl-C.")
            _work(store, lease, once=once, refresh=refresh)
    finally:
        signal.signal(signal.SIGTERM, previous_handler)


def _work(store: "Store", lease_seconds: float, *, once: bool, refresh: bool) -> None:
    from graphrel.store.requests import LeaseLostError, claim_next

    checked: dict[str, tuple[int, float]] = {}
    while True:
        try:
            if refresh:
                _refresh_changed(store, checked)
            if lease := claim_next(store, lease_seconds):
                _serve(lease)
            elif once:
                return
            else:
                time.sleep(_POLL_SECONDS)
        except LeaseLostError as error:
            remark(str(error))
        except ServerError as error:
            if once:
                raise
            remark(f"{error} Trying again.", "yellow")
            time.sleep(_RECONNECT_SECONDS)


def _serve(lease: "Lease") -> None:
    from graphrel.store.requests import LeaseLostError

    try:
        with lease.kept_alive():
            _answer(lease)
    except LeaseLostError:
        raise
    except (ServerError, KeyboardInterrupt) as interruption:  # no fault of the request
        lease.hand_back(str(interruption) or None)
        raise
    except Exception as error:  # a worker outlives any one request
        reason = _reason(error)
        lease.fail(reason)
        say(f"failed: {lease.asked.get('analysis')} on {lease.asked.get('network')}: {reason}")


def _reason(error: Exception) -> str:
    if isinstance(error, GraphrelError):
        return str(error)
    remark(traceback.format_exc())
    return f"graphrel failed unexpectedly: {error!r}"


def _answer(lease: "Lease") -> None:
    store, asked = lease.store, lease.asked
    if lease.properties["attempts"] > _MOST_ATTEMPTS:
        cause = lease.properties.get("error", "Each worker that took it stopped; see their logs.")
        raise InputError(f"Gave up after {_MOST_ATTEMPTS} attempts. {cause}")
    if asked.keys() & {"where", "link_where"}:
        raise InputError("A request cannot hold Cypher text. For a subgraph, use around and hops.")
    network, command = _take_text(asked, "network"), _take_text(asked, "analysis")
    name, around, hops = (asked.pop(key, None) for key in ("name", "around", "hops"))
    analysis, options = find_analysis(command, asked)
    name = analysis.name if name is None else name
    store.check_result_name(network, name)
    result = analysis.run(store.load(network, around=around, hops=hops), options)
    lease.answer(network, result, name)
    say(f"done: {name} on {network}: {headline(result)}, {certainty(result)}")


def _take_text(asked: dict[str, Any], key: str) -> str:
    text = asked.pop(key, None)
    if not isinstance(text, str):
        raise InputError(f"A request needs the property {key}, as text.")
    return text


def _refresh_changed(store: "Store", checked: dict[str, tuple[int, float]]) -> None:
    """Refresh each network at once after a sync, and now and then in any case."""
    for network, revision in store.revisions().items():
        seen, when = checked.get(network, (None, 0.0))
        if revision != seen or time.monotonic() > when + _RECHECK_SECONDS:
            try:
                refresh_network(store, network)
            except ServerError:
                raise
            except Exception as error:  # a worker outlives any one network
                remark(f"Error: {_reason(error)}", "red")
            finally:  # also after a failure, which must not keep the requests waiting
                checked[network] = (revision, time.monotonic())


COMMANDS = [worker]
