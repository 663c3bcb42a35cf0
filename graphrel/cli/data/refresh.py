"""graphrel refresh: compute stale results again."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import click

from graphrel.analyses.table import find_analysis
from graphrel.cli.job import native_output_to_stderr
from graphrel.cli.options import Server, json_option, server_options
from graphrel.errors import GraphrelError, ServerError
from graphrel.report.figures import certainty, headline
from graphrel.report.terminal import remark, say, say_json, warn
from graphrel.result import StoredResult

if TYPE_CHECKING:
    from graphrel.store import Store


@dataclass(frozen=True)
class Refreshed:
    name: str
    before: float
    value: float | None = None
    error: str | None = None  # why it is still stale
    exit_code: int = 0


@click.command()
@click.argument("network")
@json_option
@server_options
def refresh(network: str, as_json: bool, server: Server) -> None:
    """Compute each stale result again, with its stored options.

    \b
    Example:
      graphrel refresh backbone
    """
    with server.connect() as store:
        outcomes = refresh_network(store, network, quiet=as_json)
    if as_json:
        say_json(list(map(asdict, outcomes)))
    elif not outcomes:
        say(f"No result of {network} is stale.")
    exit_with_worst(outcomes)


def refresh_network(store: "Store", network: str, *, quiet: bool = False) -> list[Refreshed]:
    """One result that has no answer now stays stale, and does not hold up the others."""
    outcomes = []
    for stored in store.results(network):
        if stored.stale:
            try:
                outcomes += _refresh(store, network, stored, quiet)
            except ServerError:
                raise
            except GraphrelError as error:
                remark(f"Error: {stored.name} is still stale. {error}", "red")
                failure = (None, str(error), error.exit_code)
                outcomes.append(Refreshed(stored.name, stored.result.value, *failure))
    return outcomes


def exit_with_worst(outcomes: list[Refreshed]) -> None:
    click.get_current_context().exit(max((each.exit_code for each in outcomes), default=0))


def _refresh(store: "Store", network: str, stored: StoredResult, quiet: bool) -> list[Refreshed]:
    old = stored.result
    if old.basis is None or not store.mark_stale(network, stored):
        return []
    analysis, options = find_analysis(old.analysis, old.options)
    net = store.load_selection(network, old.basis.selection)
    with native_output_to_stderr():
        new = analysis.run(net, options)
    receipt = store.replace_stale(network, stored, new)
    if receipt is None:
        return []
    if receipt.stale:
        raise GraphrelError("The network changed again meanwhile. Refresh once more.")
    if not quiet:
        say(f"Refreshed {stored.name}: {headline(new)}, {certainty(new)}; was {headline(old)}")
    warn(f"{stored.name}: {each}" for each in new.warnings if each not in old.warnings)
    return [Refreshed(stored.name, old.value, new.value)]


COMMANDS = [refresh]
