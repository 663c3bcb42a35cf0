"""graphrel report: one page to send to a manager."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

import graphrel
from graphrel.cli.options import Server, server_options
from graphrel.errors import InputError, writing_to
from graphrel.network import Network
from graphrel.report.terminal import say
from graphrel.result import Result, StoredResult

if TYPE_CHECKING:
    from graphrel.store import Store

_RANKING_SECONDS = 5.0


@click.command()
@click.argument("network")
@click.option(
    "-o", "--output", "path", required=True, type=Path, metavar="FILE", help="The .html to write."
)
@server_options
def report(network: str, path: Path, server: Server) -> None:
    """Write one HTML page with a map, the risks and every result.

    The page needs no network. Without a fresh stored result of risks, the ranking is computed for
    the page with a time limit of 5 s, and is not stored.

    \b
    Example:
      graphrel report demo -o page.html
    """
    _check_path(path)  # before a server is started for nothing
    with server.connect() as store:
        write_report(store, network, path)
    say(f"Wrote {path}. Open it in a browser: {path.resolve().as_uri()}")


def write_report(
    store: "Store", network: str, path: Path | str, *, note: str | None = None
) -> None:
    """Replace `path`, all or nothing, with the page of a stored network. `note` heads the page."""
    from graphrel.report.page.render import render_page

    path = Path(path)
    _check_path(path)
    net, results = store.snapshot(network)
    results = [_with_weakest_routes(store, network, stored) for stored in results]
    page = render_page(network, net, results, find_ranking(net, results), note)
    with writing_to(path):
        target = path.resolve()  # a symbolic link stays one
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".graphrel-") as scratch:
            draft = Path(scratch, "draft")
            draft.write_text(page, encoding="utf-8", errors="replace", newline="\n")
            draft.replace(target)


def find_ranking(net: Network, results: list[StoredResult]) -> StoredResult | Result | None:
    """A stored ranking or else a quick one, which for a network in pieces is of the largest."""
    from graphrel.report.page.ranking import largest_piece, usable_ranking

    if stored := usable_ranking(results):
        return stored
    piece = largest_piece(net)
    return graphrel.risks(net, piece, time_limit=_RANKING_SECONDS) if len(piece) > 1 else None


def _with_weakest_routes(store: "Store", network: str, stored: StoredResult) -> StoredResult:
    """The routes of all pairs are relationships, far too many for a snapshot to read."""
    if stored.result.analysis != "all_pairs":
        return stored
    routes = store.query("best_routes", {"network": network, "name": stored.name})
    details = stored.result.details | {"routes": routes}
    return replace(stored, result=replace(stored.result, details=details))


def _check_path(path: Path) -> None:
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file, such as {path / 'page.html'}.")
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"Cannot write {path}. Give a name that ends in .html.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


COMMANDS = [report]
