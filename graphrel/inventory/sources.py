"""`read`: check the options, find the reader for a source, and build the network."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from graphrel.errors import InputError, nearest
from graphrel.inventory.files import is_encoding, parse_json, read_text
from graphrel.inventory.gml import read_gml
from graphrel.inventory.graphml import read_graphml
from graphrel.inventory.headers import columns_of
from graphrel.inventory.nodelink import read_node_link
from graphrel.inventory.reading import KINDS, Reading, Records
from graphrel.inventory.spreadsheet import read_file, read_folder
from graphrel.network import Network, build_network
from graphrel.probability import CUTS_PER_1000_KM, REPAIR_HOURS, Estimates

Location = str | os.PathLike[str]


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
    if encoding is not None and not (isinstance(encoding, str) and is_encoding(encoding)):
        raise InputError(f"--encoding is {encoding!r}. Give one such as utf-8, cp1252 or cp1250.")
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}. Give '.' or ','.")

    name, records = _read_source(_checked_text("source", source), reading)
    if "links" in reading.parts:
        raise InputError("--links applies to a database, a workbook or a folder. Leave it out.")
    for kind, file in reading.parts.items():
        records = records._replace(**{kind: read_file(kind, Path(file).expanduser(), reading)})
    if not len(records.links):
        raise InputError(f"{records.links.origin}: there are no links. Check the source.")
    for key in sorted(reading.columns.keys() - reading.used_columns):
        headers = [header for table in records if table for header in table.columns]
        raise InputError(
            f"There is no column {reading.columns[key]!r} for --column {key}. "
            + nearest(reading.columns[key], headers)
        )
    return build_network(
        *records, estimates, source=name, warnings=reading.warnings, skipped=dict(reading.skipped)
    )


def _read_source(source: str, reading: Reading) -> tuple[str, Records]:
    """The source's lasting name, which holds no secret, and its records."""
    path = Path(source).expanduser()
    try:
        name, exists = str(path.resolve()), path.exists()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    if not exists:
        raise InputError(f"There is no file or folder {path}. Check the path.")
    return name, read_folder(path, reading) if path.is_dir() else _read_file(path, reading)


def _read_file(path: Path, reading: Reading) -> Records:
    origin, suffix = path.name, path.suffix.lower()
    if suffix == ".gml":
        return read_gml(origin, read_text(path, reading), reading)
    if suffix == ".graphml":
        return read_graphml(origin, read_text(path, reading), reading)
    if suffix == ".json":
        return read_node_link(origin, parse_json(origin, read_text(path, reading)), reading)
    return Records(read_file("links", path, reading))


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
