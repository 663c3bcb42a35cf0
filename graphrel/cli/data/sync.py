"""graphrel sync: an inventory into the graph."""

import inspect
import sys
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import graphrel
from graphrel import jobs
from graphrel.cli.data.refresh import exit_with_worst, show_refreshed
from graphrel.cli.job import native_output_to_stderr
from graphrel.cli.options import Server, json_option, server_options
from graphrel.cli.reading_options import source_options
from graphrel.config import check_network_name, read_config
from graphrel.errors import InputError, counted, nearest
from graphrel.network import Network
from graphrel.report.terminal import say, say_json, show_table, warn

if TYPE_CHECKING:
    from graphrel.store.sync import SyncReceipt


@click.command()
@click.argument("network")
@click.argument("source", required=False)
@click.option("--dry-run", is_flag=True, help="Print the receipt, and change nothing.")
@click.option("--prune", is_flag=True, help="Remove what this source brought and no longer has.")
@click.option("--yes", is_flag=True, help="Prune even over half of the network.")
@click.option("--source-name", help="What --prune knows this source by. [default: its path or URL]")
@click.option(
    "--replaces", metavar="SOURCE", multiple=True, help="Take over this earlier source's items."
)
@click.option("--refresh", is_flag=True, help="Then compute the stale results again.")
@source_options
@json_option
@server_options
def sync(
    network: str,
    source: str | None,
    dry_run: bool,
    prune: bool,
    yes: bool,
    source_name: str | None,
    replaces: tuple[str, ...],
    refresh: bool,
    reading: dict[str, Any],
    as_json: bool,
    server: Server,
) -> None:
    """Store an inventory as NETWORK, all or nothing.

    SOURCE is a file, a folder or a URL. Without it, graphrel.toml names the source.

    \b
    Example:
      graphrel sync backbone inventory/ --prune
    """
    from graphrel.store.sync import LargeRemovalError

    net = _read(network, source, reading)
    with server.connect() as store:

        def attempt(yes: bool) -> "SyncReceipt":
            return store.sync(
                network,
                net,
                prune=prune,
                dry_run=dry_run,
                yes=yes,
                source_name=source_name,
                replaces=replaces,
            )

        try:
            receipt = attempt(yes)
        except LargeRemovalError as refusal:
            if not (sys.stdin.isatty() and click.confirm(f"{refusal} Go on?", err=True)):
                raise
            receipt = attempt(yes=True)
        try:  # before anything is printed, since a closed pipe ends the command
            with native_output_to_stderr():
                outcomes = jobs.refresh(store, network) if refresh and not dry_run else []
        finally:
            if not as_json:
                show_receipt(receipt)
            warn(receipt.warnings)
    for outcome in outcomes:
        show_refreshed(outcome, as_json)
    if as_json:
        say_json(receipt.to_dict() | {"refreshed": [each.to_dict() for each in outcomes]})
    elif receipt.stale and not refresh:
        stale = counted(len(receipt.stale), "result")
        say(f"Now stale: {stale}. Recompute with: graphrel refresh {network}")
    exit_with_worst(outcomes)


def show_receipt(receipt: "SyncReceipt") -> None:
    title = "Dry run: a sync of {} would do this" if receipt.dry_run else "Synced {}"
    say(title.format(receipt.network), "bold")
    counts = {"sites": receipt.sites, "links": receipt.links, "groups": receipt.srlgs}
    extras = {"planned links": receipt.planned, "services": receipt.services}
    counts |= {kind: each for kind, each in extras.items() if any(astuple(each))}
    show_table(
        ["", ">created", ">changed", ">unchanged", ">removed", ">kept"],
        [[kind, *(f"{number:,}" for number in astuple(each))] for kind, each in counts.items()],
    )
    for reason, count in receipt.skipped.items():
        say(f"Skipped {count:,}: {reason}")


def _read(network: str, source: str | None, reading: dict[str, Any]) -> Network:
    """Read the source. graphrel.toml gives what the command line does not."""
    check_network_name(network)
    config = read_config()
    settings = dict(config.networks.get(network, {}))
    if "graph" in settings:
        raise config.error(network, "it is analysed in place, so there is nothing to sync.")
    known = inspect.signature(graphrel.read).parameters
    for key in sorted(settings.keys() - known.keys()):
        raise config.error(network, f"there is no setting {key!r}. {nearest(key, known)}")
    named = settings.pop("source", None)
    if source is None:
        if not isinstance(named, str):
            raise InputError(
                f"Give a SOURCE, or set source under [networks.{network}] in {config.path}."
            )
        is_file = "://" not in named and not named.startswith("$")
        source = str(config.path.parent / Path(named).expanduser()) if is_file else named
    elif named is not None:
        settings = {}  # they describe the other source
    for key in settings.keys() & {
        "sites",
        "srlgs",
        "services",
        "zones",
    }:  # each is a file, a sheet or SQL
        with suppress(OSError, TypeError):
            if (beside := config.path.parent / settings[key]).is_file():
                settings[key] = str(beside)
    return graphrel.read(source, **settings | reading)
