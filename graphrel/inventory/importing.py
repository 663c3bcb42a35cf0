"""`read`: check the options, find the reader for a source, and build the network."""

import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from graphrel.errors import InputError, nearest, require_extra
from graphrel.inventory.formats.gml import read_gml
from graphrel.inventory.formats.gnpy import is_gnpy_workbook, read_gnpy_json, read_gnpy_workbook
from graphrel.inventory.formats.graphml import read_graphml
from graphrel.inventory.formats.nodelink import read_node_link
from graphrel.inventory.formats.sndlib import NATIVE_START, read_sndlib_native, read_sndlib_xml
from graphrel.inventory.formats.spreadsheet import (
    read_delimited_text,
    read_file,
    read_folder,
    read_parts,
    read_sheet,
)
from graphrel.inventory.formats.urls import expand_variables
from graphrel.inventory.formats.workbook import XLS_MAGIC, ZIP_MAGIC, Workbook
from graphrel.inventory.tables.doubts import doubts
from graphrel.inventory.tables.files import check_encoding, parse_json, read_bytes, read_text
from graphrel.inventory.tables.headers import columns_of
from graphrel.inventory.tables.reading import KINDS, Reading, Records
from graphrel.network import Network, build_network
from graphrel.network.probability import CUTS_PER_1000_KM, REPAIR_HOURS, Estimates
from graphrel.network.table import is_empty

Location = str | os.PathLike[str]

_SQLITE_MAGIC = b"SQLite format 3\0"
_LIKE_A_URL = re.compile(r"://|^[\w+]{2,}:.*@")  # a mistyped one, too, must not be shown as a path
_GML_START = re.compile(r"graph\s*\[")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The garbage collector would walk all rows again and again, to find no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read(
    source: Location,
    default_probability: float | None = None,
    *,
    cuts_per_1000_km: float = CUTS_PER_1000_KM,
    repair_hours: float = REPAIR_HOURS,
    columns: Mapping[str, str | Mapping[str, str]] | None = None,
    links: Location | None = None,
    sites: Location | None = None,
    srlgs: Location | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from a file, a folder, a SQL database or NetBox.

    A source that cannot be read to its end, or that has no links, raises a `GraphrelError`.

    Args:
        source: A path, a SQLAlchemy URL, or the address of a NetBox. In a URL, `${NAME}` stands
            for that environment variable.
        default_probability: For links that have neither a probability nor MTBF and MTTR.
        cuts_per_1000_km: Cuts a year, for estimates from a link's length.
        repair_hours: The time to repair a cut, for the same estimates.
        columns: The source's own names for graphrel's columns, as in `{"source": "Site A"}`.
            The key `"sites.id"` applies to one table only.
        links, sites, srlgs: Where each table is: a SQL query, a sheet, or a file.
        encoding: Of text files that do not mark theirs, such as `"cp1250"`.
        decimal: `"."` or `","`, for numbers such as 1,234 that can be read both ways.

    >>> from graphrel.examples import GERMANY
    >>> read(GERMANY)
    <Network: 30 sites, 51 links, 6 groups>
    """
    estimates = Estimates(default_probability, cuts_per_1000_km, repair_hours)
    parts = zip(KINDS, (links, sites, srlgs), strict=True)
    reading = Reading(
        columns=_checked_columns({} if columns is None else columns),
        parts={kind: _checked_text(kind, part) for kind, part in parts if part is not None},
        encoding=encoding,
        decimal=decimal,
    )
    check_encoding(encoding)
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}. Give '.' or ','.")

    name, records = _read_source(_checked_text("source", source), reading)
    if "links" in reading.parts:
        raise InputError("--links applies to a database, a workbook or a folder. Leave it out.")
    for kind, file in reading.parts.items():
        records = records._replace(**{kind: read_file(kind, Path(file).expanduser(), reading)})
    _check_whole(records, reading)
    net = build_network(
        *records, estimates, source=name, warnings=reading.warnings, skipped=dict(reading.skipped)
    )
    return replace(net, warnings=(*net.warnings, *doubts(net, records)))


def _check_whole(records: Records, reading: Reading) -> None:
    """Refuse what only shows in all the tables together."""
    links = records.links
    if not len(links):
        raise InputError(f"{links.origin}: there are no links. Check the source.")
    for key in sorted(reading.columns.keys() - reading.used_columns):
        headers = [header for table in records if table for header in table.columns]
        raise InputError(
            f"There is no column {reading.columns[key]!r} for --column {key}. "
            + nearest(reading.columns[key], headers)
        )
    memberships = enumerate(links.columns.get("srlgs", ()))
    member = next((row for row, groups in memberships if groups and not is_empty(groups)), None)
    if member is not None and records.srlgs is None:
        raise links.error(
            member,
            f"nobody defines the link's groups, {links.columns['srlgs'][member]!r}. List each "
            "group's id and probability in a file, and name that with --srlgs. To do without "
            "shared risks, pass --column srlgs=",
        )


def _read_source(source: str, reading: Reading) -> tuple[str, Records]:
    """The source's lasting name, which holds no secret, and its records."""
    place = expand_variables(source)
    if place.lower().startswith(("http://", "https://")):
        require_extra("pynetbox", extra="netbox", package="pynetbox", purpose="Reading NetBox")
        from graphrel.inventory.formats.netbox import read_netbox

        return read_netbox(place, reading)
    if _LIKE_A_URL.search(place):
        return _read_database(place, reading)
    try:
        path = Path(place).expanduser()
        name = str(path.resolve(strict=True))
        if path.is_dir():
            return name, read_folder(path, reading)
        magic = read_bytes(path, most=len(_SQLITE_MAGIC))
    except FileNotFoundError:
        raise InputError(f"There is no file or folder {source}. Check the path.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {source}: {getattr(error, 'strerror', error)}.") from None
    if magic == _SQLITE_MAGIC:
        return _read_database(path, reading)
    if magic.startswith((ZIP_MAGIC, XLS_MAGIC)):
        return name, _read_workbook(Workbook(path, reading.warnings), reading)
    return name, _read_text(path, reading)


def _read_database(address: str | Path, reading: Reading) -> tuple[str, Records]:
    require_extra("sqlalchemy", extra="sql", package="SQLAlchemy", purpose="Reading a database")
    from graphrel.inventory.formats.sql import read_sql

    return read_sql(address, reading)


def _read_workbook(book: Workbook, reading: Reading) -> Records:
    if is_gnpy_workbook(book):
        return read_gnpy_workbook(book, reading)
    titles = {name: name for name in book.sheet_names}
    return read_parts(
        book.name,
        "sheet",
        titles,
        reading,
        lambda kind, name: read_sheet(kind, book.sheet(name), reading),
    )


def _read_text(path: Path, reading: Reading) -> Records:
    """By the suffix where that tells the format, else by how the text begins."""
    origin, suffix = path.name, path.suffix.lower()
    text = read_text(path, reading)
    start = text[:10_000].lstrip()
    if not start:
        raise InputError(f"{origin} is empty. Check the source.")
    if start.startswith(NATIVE_START):
        return read_sndlib_native(origin, text, reading)
    if suffix == ".gml" or _GML_START.match(start):
        return read_gml(origin, text, reading)
    if suffix == ".json" or start.startswith("{"):
        return _read_json(origin, parse_json(origin, text), reading)
    if suffix in (".graphml", ".xml") or start.startswith(("<?xml", "<graphml", "<!")):
        if "networkStructure" in start:
            return read_sndlib_xml(origin, text, reading)
        if suffix == ".graphml" or "graphml" in start:
            return read_graphml(origin, text, reading)
        raise InputError(
            f"{origin} is neither GraphML nor SNDlib's XML. Save it as one, or as CSV."
        )
    if "sites" not in reading.parts and (beside := path.with_stem("sites")).is_file():
        reading.warnings.append(f"{beside.name} was not read. To read it too, name the folder.")
    return Records(read_delimited_text("links", origin, text, reading))


def _read_json(origin: str, document: Any, reading: Reading) -> Records:
    if isinstance(document, dict) and {"elements", "connections"} <= document.keys():
        return read_gnpy_json(origin, document, reading)
    if isinstance(document, dict) and document.keys() & {"links", "edges"}:
        return read_node_link(origin, document, reading)
    raise InputError(
        f"{origin} is neither node-link JSON, with nodes and edges, nor a GNPy topology, with "
        "elements and connections. Save it as one, or as CSV."
    )


def _checked_text(option: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise InputError(f"{option} must be text that is not empty, such as a path.")
    return str(os.fspath(value))


def _checked_columns(columns: Any) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise InputError(f'columns is {columns!r}. Give a table such as {{source = "Site A"}}.')
    flat: dict[str, str] = {}
    for key, value in columns.items():
        # TOML reads sites.id = "Code" as a table within the table.
        inner = value if isinstance(value, Mapping) else {"": value}
        flat |= {f"{key}.{column}".rstrip("."): header for column, header in inner.items()}
    bare = [column for kind in KINDS for column in columns_of(kind)]
    known = [*bare, *(f"{kind}.{column}" for kind in KINDS for column in columns_of(kind))]
    for key, header in flat.items():
        if key not in known:
            raise InputError(f"--column: graphrel has no column {key!r}. {nearest(key, known)}")
        if not isinstance(header, str):
            raise InputError(f"--column {key} is {header!r}. Give the name of a column, as text.")
    return flat
