"""Which of a source's columns is which of graphrel's."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from graphrel.errors import InputError, nearest
from graphrel.inventory.tables.reading import Kind, Reading

_WORKING = {
    "probability": "prob reliability",
    "availability": "avail uptime",
    "unavailability": "failure_probability probability_of_failure failure_prob",
}
# Each column's other names. Case, spaces and punctuation do not count.
_OTHER_NAMES: dict[Kind, dict[str, str]] = {
    "links": {
        "id": "link link_id edge_id circuit circuit_id",
        "source": "from src a a_end end_a a_side a_site site_a node_a node1 site1 from_site "
        "from_node source_site source_id",
        "target": "to dst dest destination b z b_end z_end end_b end_z b_side z_side b_site z_site "
        "site_b site_z node_b node_z node2 site2 to_site to_node target_site target_id",
        **_WORKING,
        "probability_source": "",
        "cost": "",
        "length_km": "length distance dist km",
        "mtbf_hours": "mtbf",
        "mttr_hours": "mttr",
        "srlgs": "srlg srlg_ids srg srgs risk_groups shared_risk_groups shared_risk_link_groups",
    },
    "sites": {
        "id": "site site_id site_code code node node_id",
        "name": "label site_name node_name",
        "latitude": "lat",
        "longitude": "lon lng long",
        **_WORKING,
    },
    "srlgs": {"id": "srlg srlg_id srg group group_id risk_group", **_WORKING},
}
_ID_FOR_WANT_OF_ONE = ("name", "label", "sitename", "nodename", "city")

KILOMETRES = {"km": 1.0, "m": 0.001, "cm": 1e-5, "mi": 1.609344, "ft": 0.0003048, "in": 2.54e-5}
_HOURS = {"h": 1.0, "s": 1 / 3600, "min": 1 / 60, "d": 24.0, "y": 365.25 * 24}
UNITS = {"length_km": KILOMETRES, "mtbf_hours": _HOURS, "mttr_hours": _HOURS}
_UNIT_WORDS = {
    "km": "km kms kilometers kilometres",
    "m": "m meters metres",
    "mi": "mi mile miles",
    "ft": "ft feet",
    "h": "h hr hrs hour hours",
    "s": "s sec seconds",
    "min": "min mins minutes",
    "d": "d day days",
    "y": "y yr yrs year years",
    "%": "% pct percent",
}
UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}


class Meaning(NamedTuple):
    column: str
    unit: str | None = None  # where the header names one


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    return re.findall(r"[^\W_]+|%", spaced.casefold())


def plain(header: str) -> str:
    """A name without case, spaces or punctuation.

    >>> plain(" A-End ")
    'aend'
    """
    return "".join(_words(header))


_COLUMN_OF = {
    kind: {
        plain(name): column
        for column, names in columns.items()
        for name in (column, *names.split())
    }
    for kind, columns in _OTHER_NAMES.items()
}


def columns_of(kind: Kind) -> Sequence[str]:
    return tuple(_OTHER_NAMES[kind])


def _with_unit(column: str, header: str) -> Meaning:
    unit = UNIT_OF.get("".join(_words(header)[-1:]))
    fits = unit == "%" if column in _WORKING else unit in UNITS.get(column, ())
    return Meaning(column, unit if fits else None)


def usual_meaning(kind: Kind, header: str) -> Meaning | None:
    """What a header usually means.

    >>> usual_meaning("links", "Distance (miles)")
    Meaning(column='length_km', unit='mi')
    """
    words = _words(header)
    if column := _COLUMN_OF[kind].get("".join(words)):
        return Meaning(column)
    stem = "".join(words[:-1])
    column = _COLUMN_OF[kind].get(stem) or _COLUMN_OF[kind].get(stem.removesuffix("in"))
    if column and (meaning := _with_unit(column, header)).unit:
        return meaning
    return None


def known_headers(kind: Kind, cells: Sequence[object], reading: Reading) -> int:
    """How many of these cells would mean something in a header."""
    named = set(map(plain, reading.columns.values())) - {""}
    named.update(() if kind == "links" else _ID_FOR_WANT_OF_ONE)
    texts = {cell for cell in cells if isinstance(cell, str) and len(cell) < 100}
    return sum(plain(text) in named or bool(usual_meaning(kind, text)) for text in texts)


def meanings(
    kind: Kind, origin: str, headers: Sequence[str], reading: Reading
) -> dict[str, Meaning]:
    """The headers that mean something to graphrel: by --column, else by their usual meaning."""
    named = _named_by_user(kind, origin, headers, reading)
    found = {header: _with_unit(column, header) for column, header in named.items() if header}
    # An export spells graphrel's columns out, so all its other columns are the user's own.
    is_export = "probability_source" in headers
    rivals: dict[str, dict[str, Meaning]] = defaultdict(dict)
    for header in headers:
        meaning = None if header in found else usual_meaning(kind, header)
        if meaning is None or meaning.column in named:
            continue
        if plain(header) == plain(meaning.column) or not is_export:
            rivals[meaning.column][header] = meaning
    for column, claims in rivals.items():
        header = _choose(origin, column, list(claims), headers)
        found[header] = claims[header]
    if kind != "links" and "id" not in named.keys() | rivals.keys():
        spelled = {plain(header): header for header in headers}
        for name in filter(spelled.__contains__, _ID_FOR_WANT_OF_ONE):
            found[spelled[name]] = Meaning("id")
            break
    if not is_export:
        _warn_of_near_misses(kind, origin, headers, found, named, reading)
    return found


def _named_by_user(
    kind: Kind, origin: str, headers: Sequence[str], reading: Reading
) -> dict[str, str]:
    """Column -> header, or "" for a column that the user wants left out."""
    named: dict[str, str] = {}
    spelled = {plain(header): header for header in headers} | {"": ""}
    for key, wanted in reading.columns.items():
        table, _, column = key.rpartition(".")
        if table not in ("", kind) or column not in _OTHER_NAMES[kind]:
            continue
        header = wanted if wanted in headers else spelled.get(plain(wanted))
        if header is None:
            if table or column in ("source", "target"):
                raise InputError(
                    f"{origin}: there is no column {wanted!r} for --column {key}. "
                    + nearest(wanted, headers)
                )
        elif header and header in named.values():
            raise InputError(f"--column names {wanted!r} twice. Give each column its own header.")
        else:
            named[column] = header
            reading.used_columns.add(key)
    return named


def _choose(origin: str, column: str, claims: list[str], headers: Sequence[str]) -> str:
    if len(claims) == 1:
        return claims[0]
    exact = [header for header in claims if plain(header) == plain(column)]
    # Beside "from" and "to", a lone "source" more likely says where a record came from.
    is_lone_end = column in ("source", "target") and {"source", "target"} - {*map(plain, headers)}
    if not is_lone_end and (column in claims or len(exact) == 1):
        return column if column in claims else exact[0]
    raise InputError(
        f"{origin}: {' and '.join(map(repr, claims))} could each be the column {column}. "
        f'Choose one, as in --column {column}="{claims[0]}".'
    )


def _warn_of_near_misses(
    kind: Kind,
    origin: str,
    headers: Sequence[str],
    found: dict[str, Meaning],
    named: dict[str, str],
    reading: Reading,
) -> None:
    """A misspelt column would otherwise give way to an estimate, or to no risk at all."""
    present = {meaning.column for meaning in found.values()} | named.keys()
    if present & _WORKING.keys():
        present |= _WORKING.keys()
    missed = (_WORKING.keys() | UNITS.keys() | {"srlgs"}) - present
    names = {name: column for name, column in _COLUMN_OF[kind].items() if column in missed}
    for header in headers:
        of_a_link = usual_meaning("links", header) if kind == "sites" else None
        if of_a_link and of_a_link.column in missed & {"mtbf_hours", "srlgs"}:
            reading.warnings.append(
                f"{origin}: the column {header!r} is only kept as a property. "
                "A site fails by its availability alone."
            )
        like = [word for word in _words(header) if word in names and len(word) > 3]
        like += get_close_matches(plain(header), names, cutoff=0.85)
        if like and header not in found:
            reading.warnings.append(
                f"{origin}: the column {header!r} is only kept as a property. "
                f'To use it, pass --column {kind}.{names[like[0]]}="{header}".'
            )
