"""A Markov chain in a delimited file: a list of transitions, or a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from graphrel.errors import InputError, some
from graphrel.inventory.formats.delimited import Sheet, split_delimited
from graphrel.inventory.formats.spreadsheet import sheet_table
from graphrel.inventory.tables.cells import unguarded
from graphrel.inventory.tables.files import check_encoding, read_text
from graphrel.inventory.tables.headers import plain
from graphrel.inventory.tables.numerals import standard_numbers
from graphrel.inventory.tables.reading import Reading
from graphrel.network.table import FloatArray, Table

_COLUMN_OF = {
    name: column
    for column, names in {
        "from": "from source state fromstate currentstate",
        "to": "to target next tostate nextstate",
        "probability": "probability prob p transitionprobability",
    }.items()
    for name in names.split()
}
_RATIO = re.compile(r"([0-9]{1,15}) ?/ ?([1-9][0-9]{0,14})")


def read_transitions(
    path: Path, encoding: str | None = None
) -> tuple[dict[str, dict[str, float]], list[str]]:
    """State -> next state -> probability, and the warnings of the read."""
    check_encoding(encoding)
    reading = Reading(encoding=encoding)
    # A short last row needs no refusal: a chain that was cut off does not add up to 1.
    sheet = split_delimited(path.name, read_text(path, reading) + "\n", lambda cells: 0)
    rows = list(sheet.rows)
    sheet = sheet._replace(rows=rows)
    is_list = any(_known_headers(cells) == 3 for _, cells in rows)
    table = _from_list(sheet) if is_list else _from_matrix(sheet)
    sources, targets = (unguarded(table.texts(end)) for end in ("from", "to"))
    transitions: dict[str, dict[str, float]] = {}
    for row, chance in enumerate(_probabilities(table, reading).tolist()):
        source, target = sources[row], targets[row]
        if not source or not target or np.isnan(chance):
            raise table.error(row, "a transition needs both its states and its probability.")
        if target in transitions.setdefault(source, {}):
            raise table.error(
                row, f"the transition from {source!r} to {target!r} is given twice. Keep one."
            )
        transitions[source][target] = chance
    if not transitions:
        raise InputError(f"{table.origin} has a header, but no transitions.")
    return transitions, reading.warnings


def _meaning(header: str) -> str | None:
    return _COLUMN_OF.get(plain(header).removesuffix("%"))


def _known_headers(cells: Sequence[Any]) -> int:
    return len(set(map(_meaning, cells)) - {None})


def _from_list(sheet: Sheet) -> Table:
    table = sheet_table(sheet, _known_headers)
    columns: dict[str, Sequence[Any]] = {}
    for column in ("from", "to", "probability"):
        headers = [header for header in table.columns if _meaning(header) == column]
        if len(headers) != 1:
            raise InputError(
                f"{table.origin}: exactly one of the columns {some(table.columns, 12)} must be "
                f"{column!r}. Rename the others."
            )
        cells = table.columns[headers[0]]
        in_percent = column == "probability" and "%" in headers[0]
        columns[column] = [f"{cell.removesuffix('%')}%" for cell in cells] if in_percent else cells
    return replace(table, columns=columns)


def _from_matrix(sheet: Sheet) -> Table:
    """Rows and columns are matched by their names. Where there are none, they count from 0."""
    rows = list(sheet.rows)
    if rows and all(len(cells) == len(rows) and cells[0][:1].isdigit() for _, cells in rows):
        named = [(number, [str(state), *cells]) for state, (number, cells) in enumerate(rows)]
        rows = [(0, ["", *(cells[0] for _, cells in named)]), *named]
    states = {"", *(cells[0] for _, cells in rows)}

    def likeness(cells: Sequence[Any]) -> int:
        return len(set(cells[1:]) - {""}) if states.issuperset(cells[1:]) else 0

    table = sheet_table(sheet._replace(rows=rows), likeness)
    [sources, *_], targets = table.columns.values(), list(table.columns)[1:]
    known = set(unguarded(sources))
    if strays := [repr(target) for target in targets if target not in known]:
        raise InputError(
            f"{table.origin} needs the columns from, to and probability; or a matrix, with the "
            f"states' names in its first row and column. No row is named {some(strays)}."
        )
    columns = {
        "from": list(sources) * len(targets),
        "to": [target for target in targets for _ in sources],
        "probability": [cell or "0" for target in targets for cell in table.columns[target]],
    }
    return Table(table.origin, columns, list(table.row_numbers or ()) * len(targets))


def _probabilities(table: Table, reading: Reading) -> FloatArray:
    cells = [
        int(ratio[1]) / int(ratio[2]) if (ratio := _RATIO.fullmatch(cell)) else cell
        for cell in table.columns["probability"]
    ]
    table = replace(table, columns={"probability": cells})
    numbers = standard_numbers(table, {"probability": None}, reading, point_is_usual=True)
    return replace(table, columns=numbers).probabilities("probability")
