"""Properties that look like figures. Unused, they would give way to an estimate, or to no risk."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from graphrel.errors import InputError
from graphrel.network.figures import is_promise, lacks_figures
from graphrel.network.intake import Intake, Kind, Records
from graphrel.network.probability import PROBABILITY_COLUMNS
from graphrel.network.records import LINK_COLUMNS, SITE_COLUMNS
from graphrel.network.spelling import plain, spellings, words
from graphrel.network.table import Table, as_text, is_empty
from graphrel.network.units import UNITS, header_unit
from graphrel.network.vocabulary import COLUMN_OF, FAILING, usual_column

_RATES = spellings("fit fits afr cuts faults ausfälle ausfallrate")
_ORDINARY_WORDS = spellings("long dist nines")
_A_NUMBER = re.compile(r"(\d*[.,]?\d+(?:e-?\d+)?) ?%?")


def near_misses(records: Records, intake: Intake) -> Iterator[str]:
    tables: dict[Kind, Table | None] = {"links": records.links, "sites": records.sites}
    for kind, table in tables.items():
        if not table or "probability_source" in table.columns:
            continue
        model = LINK_COLUMNS if kind == "links" else SITE_COLUMNS
        others = [name for name in table.columns if name not in model]
        if others := [name for name in others if (kind, name) not in intake.uses]:
            missed = _missed(kind, table, intake)
            for name in others:
                if remedy := _remedy(kind, table, name, missed, intake):
                    yield f"{table.origin}: {name!r} is only kept as a property. {remedy}"


def _missed(kind: Kind, table: Table, intake: Intake) -> set[str]:
    """The columns that would change a figure, and that the user has neither given nor declined."""
    missed = {*PROBABILITY_COLUMNS, *UNITS} if kind == "links" else {*PROBABILITY_COLUMNS}
    missed |= {"mtbf_hours", "srlgs"}
    present = {c for c in missed if c in table.columns or intake.named(kind, c) is not None}
    if present.intersection(PROBABILITY_COLUMNS):
        present.update(PROBABILITY_COLUMNS)
    missed -= present
    if missed - {"srlgs"} and not any(lacks_figures(table, row) for row in range(len(table))):
        return missed & {"srlgs"}
    return missed


def _remedy(kind: Kind, table: Table, name: str, missed: set[str], intake: Intake) -> str | None:
    parts = words(name)
    names = {each: column for each, column in COLUMN_OF["links"].items() if column in missed}
    like = [word for word in parts if word in names and len(word) > 3]
    like = [word for word in like if word not in _ORDINARY_WORDS]
    like += get_close_matches(plain(name), names, cutoff=0.85)
    column = usual_column("links", name) or (names[like[0]] if like else None)
    is_of_failing = not (FAILING | _RATES).isdisjoint(parts)
    if not (column in missed or is_of_failing or is_promise(name)):
        return None
    example = next((as_text(cell) for cell in table.columns[name] if not is_empty(cell)), "")
    if column == "srlgs" and column in missed and example:
        if kind == "sites":
            return "A site is in no group: give the group to its links."
        return f"To use it, {intake.to_use('links.srlgs', name)}."
    if column in UNITS and column in missed and example[:1].isdigit():
        try:
            unit = header_unit(table.origin, column, name) or next(iter(UNITS[column]))
        except InputError:
            return f"To use it, give it as {column}."
        return f"To use it, in {unit}, {intake.to_use(f'{kind}.{column}', name)}."
    if "probability" not in missed or not (number := _A_NUMBER.fullmatch(example)):
        return None
    value = float(number[1].replace(",", "."))
    if is_of_failing and not (column and _is_a_chance(parts)):
        return "graphrel reads no rates: give the mtbf_hours and mttr_hours, or the availability."
    if value > 100 or (is_promise(name) and value < 90 and not 0.5 < value < 1):
        return None
    if is_of_failing or column == "unavailability" or value < 0.5:
        return (
            "If it is the share of the time that is spent down, "
            f"{intake.to_use(f'{kind}.unavailability', name)}."
        )
    return f"To use it, {intake.to_use(f'{kind}.availability', name)}."


def _is_a_chance(parts: list[str]) -> bool:
    """The chance of a failure within a year, say, is not that of being down."""
    return spellings("annual annually yearly year yr month monthly per rate").isdisjoint(parts)
