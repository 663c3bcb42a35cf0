"""From a source's own headers and spellings to the columns that `build_network` checks."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from graphrel.inventory.tables import cells
from graphrel.inventory.tables.headers import columns_of, meanings
from graphrel.inventory.tables.numerals import standard_numbers
from graphrel.inventory.tables.reading import Kind, Reading
from graphrel.network.table import Table

_TEXT_COLUMNS = ("id", "source", "target", "name", "srlgs", "probability_source")


def standard_table(
    kind: Kind,
    table: Table,
    reading: Reading,
    *,
    is_spreadsheet: bool = False,
    point_is_usual: bool = True,
) -> Table:
    """The table with graphrel's column names, units and spelling of numbers.

    A spreadsheet does not say of which type a column is, so its cells have to show that.
    """
    found = meanings(kind, table.origin, list(table.columns), reading)
    model = {meaning.column: table.columns[header] for header, meaning in found.items()}
    others: dict[str, Sequence[Any]] = {}
    for header, column in table.columns.items():
        if header not in found:
            taken = {*columns_of(kind), *others, *(table.columns.keys() - {header})}
            others[unused_name(header, taken)] = column

    units = {column: unit for column, unit in found.values() if column not in _TEXT_COLUMNS}
    units |= {name: None for name in others if is_spreadsheet and cells.is_numeric(others[name])}
    table = replace(table, columns=model | others)
    numbers = standard_numbers(table, units, reading, point_is_usual=point_is_usual)
    for name, column in model.items():
        if name in numbers:
            model[name] = numbers[name]
        elif is_spreadsheet:
            _refuse_failed_formulas(table, name)
            model[name] = cells.unguarded(column)
    for name, column in others.items():
        if name in numbers:
            others[name] = list(map(cells.as_number, numbers[name]))
        elif is_spreadsheet:
            others[name] = cells.from_spreadsheet(column)
        else:
            others[name] = column

    if "srlgs" in model:
        model["srlgs"] = list(map(cells.list_or_cell, model["srlgs"]))
    return replace(table, columns=model | others)


def _refuse_failed_formulas(table: Table, name: str) -> None:
    """Else every link whose look-up failed would meet at a site called #N/A."""
    for row, cell in enumerate(table.columns[name]):
        if type(cell) is str and cell[:1] == "#" and cells.FAILED_FORMULA.fullmatch(cell):
            raise table.error(row, f"{name} is {cell}. Repair its formula.")


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name, with a number after it if it is taken.

    >>> unused_name("note", {"note", "note_2"})
    'note_3'
    """
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name}_{number}"
    return free
