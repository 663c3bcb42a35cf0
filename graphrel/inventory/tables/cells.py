"""The values of users' own columns, and how text is kept apart from formulas and numbers."""

import json
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from graphrel.network.table import as_text, storable

# No leading zeros, no sign of plus and no more digits than a float keeps: those are ids.
_NUMBER = (
    r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]+)?(?:[eE][-+][0-9]{1,3})?"
    r"|-?[1-9][0-9]{0,2}(?:(?:[\xa0\u202f'’][0-9]{3})+(?:[.,][0-9]+)?"
    r"|(?:,[0-9]{3})+\.[0-9]+|(?:\.[0-9]{3})+,[0-9]+)"
)
_PLAIN_NUMBER = re.compile(_NUMBER)
_NOT_TEXT = re.compile(rf"{_NUMBER}|(?i:true|false)|\[.*\]", re.DOTALL)
_INVISIBLE = str.maketrans({"\xa0": " ", "\u200b": None, "\ufeff": None})
FAILED_FORMULA = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])")
_FORMULA_STARTS = ("=", "+", "-", "@")
_QUOTED = "'\""


def joined(cells: Sequence[Any]) -> str:
    """All of a column's text, in which one quick search can rule something out."""
    try:
        return "".join(cells)
    except TypeError:
        return "".join(cell for cell in cells if type(cell) is str)


def is_numeric(cells: Sequence[Any]) -> bool:
    """Whether a spreadsheet's column holds plain numbers and nothing else.

    >>> is_numeric(["7", "", "0.5"]), is_numeric(["7", "007"])
    (True, False)
    """
    return all(
        not cell or _PLAIN_NUMBER.fullmatch(cell) if type(cell) is str else type(cell) is float
        for cell in set(cells) - {None}
    )


def as_number(cell: str | float | None) -> int | float | None:
    if cell is None:
        return None
    number = float(cell)
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def as_list(cell: Any) -> list[Any] | None:
    """The list that a cell spells in JSON, if it does."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            return list(json.loads(cell))
    return None


def list_or_cell(cell: Any) -> Any:
    listed = as_list(cell)
    return cell if listed is None else listed


def from_spreadsheet(cells: Sequence[Any]) -> Sequence[Any]:
    """A column that is not numeric: all true or false, all lists, or else text."""
    texts = [cell if type(cell) is str else as_text(storable(cell)) for cell in cells]
    filled = set(texts) - {""}
    if all(text.lower() in ("true", "false") for text in filled):
        return [text.lower() == "true" if text else None for text in texts]
    if all(as_list(text) is not None for text in filled):
        return [storable(as_list(text)) for text in texts]
    return unguarded(texts)


def guarded(texts: Sequence[str], *, may_become_numbers: bool = False) -> list[str]:
    """A column of text for a CSV file, with the spreadsheets' apostrophe where it is needed.

    >>> guarded(["=1+1", "'s-Hertogenbosch", "7"]), guarded(["7"], may_become_numbers=True)
    (["'=1+1", "'s-Hertogenbosch", '7'], ["'7"])
    """
    seems_typed = may_become_numbers and all(map(_NOT_TEXT.fullmatch, filter(None, texts)))

    def guard(text: str) -> str:
        is_marked = text.startswith(_QUOTED) or FAILED_FORMULA.fullmatch(text)
        if is_marked or text != _normal(text.strip()) or "\0" in text:
            return "'" + json.dumps(text)
        if text.startswith(_FORMULA_STARTS) or _is_guarded(text) or (text and seems_typed):
            return "'" + text
        return text

    return list(map(guard, texts))


def unguarded(cells: Sequence[Any]) -> list[Any]:
    """A spreadsheet's text as its author meant it."""
    if (text := joined(cells)).isascii() and "'" not in text:
        return list(cells)
    return [
        _unguard(cell) if type(cell) is str and (cell[:1] == "'" or not cell.isascii()) else cell
        for cell in cells
    ]


def _normal(text: str) -> str:
    """One spelling for text that looks the same, so that it names the same site."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def _unguard(cell: str) -> str:
    cell = _normal(cell)
    if cell.startswith(_QUOTED):
        with suppress(ValueError):
            return str(json.loads(cell[1:]))
    return cell[1:] if _is_guarded(cell) else cell


def _is_guarded(cell: str) -> bool:
    text = cell.lstrip("'")
    return text != cell and (text.startswith(_FORMULA_STARTS) or bool(_NOT_TEXT.fullmatch(text)))
