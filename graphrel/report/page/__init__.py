"""One HTML page for a network and its results, which loads nothing from anywhere."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from graphrel.drafts import draft_of
from graphrel.errors import InputError, writing_to
from graphrel.network import Network
from graphrel.result import Result


def write_report(
    net: Network,
    results: Mapping[str, Result],
    path: str | PathLike[str],
    *,
    name: str = "the network",
    note: str | None = None,
) -> None:
    """Replace `path`, all or nothing, with a page that has a map and these results by name.

    They may come straight from a store's `results`. One that was computed from other data than
    `net` holds is marked as stale. `name` goes into the title, and `note` beneath it.
    """
    from graphrel.report.page.render import render_page

    if not isinstance(net, Network):
        raise InputError("Pass a Network: see graphrel.read and Network.from_networkx.")
    if not isinstance(results, Mapping) or not all(isinstance(r, Result) for r in results.values()):
        raise InputError('Pass the results by name, as in {"weekly": result}.')
    check_page_path(Path(path))
    page = render_page(name, net, results, note)
    with draft_of(Path(path)) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def check_page_path(path: Path) -> None:
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file, such as {path / 'page.html'}.")
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"Cannot write {path}. Give a name that ends in .html.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
