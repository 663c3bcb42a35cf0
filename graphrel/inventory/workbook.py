"""Excel and OpenDocument workbooks as sheets of numbered rows."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from graphrel.errors import InputError
from graphrel.inventory.delimited import Row, Sheet
from graphrel.inventory.files import MAX_FILE_BYTES, MEGABYTE, read_bytes

ZIP_MAGIC = b"PK\x03\x04"
XLS_MAGIC = b"\xd0\xcf\x11\xe0"
MAX_CELLS = 50_000_000  # of a sheet, from A1 to its farthest value

_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.xml")
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,9})(\d{1,18})["'][^<>]*(?<!/)>"""
)
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_UNCOMPUTED = re.compile(
    rb"""<c r="(\w+)"([^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"""
)


class Workbook:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        data = read_bytes(path)
        try:
            if data.startswith(ZIP_MAGIC):
                data = _checked_archive(self.name, data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise self._unreadable(error) from None
        self.sheet_names = self._book.sheet_names

    def sheet(self, name: str) -> Sheet:
        return Sheet(f"{self.name}, sheet {name}", self._rows(name))

    def _rows(self, name: str) -> Iterator[Row]:
        try:
            sheet = self._book.get_sheet_by_name(name)
        except CalamineError as error:
            raise self._unreadable(error) from None
        for number, row in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            cells = list(map(_cell, row))
            if cells.count("") < len(cells):
                yield number, cells

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"{self.name} cannot be read as a workbook ({error}). "
            "Save it again as XLSX, with no password."
        )


def _cell(value: Any) -> Any:
    return value.strip() if type(value) is str else value


def _checked_archive(origin: str, data: bytes) -> bytes:
    """The archive within the limits, with each failed formula as the text that Excel shows.

    The parser would give an empty cell for #N/A, and so an estimate in place of a refusal.
    """
    rewritten = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(rewritten, "w") as copy:
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_FILE_BYTES:
            raise InputError(
                f"{origin} unpacks to {size / MEGABYTE:,.0f} MB, over the limit of "
                f"{MAX_FILE_BYTES // MEGABYTE} MB. Save its sheets as CSV files."
            )
        for name, part in archive.NameToInfo.items():
            with archive.open(part) as packed:
                content = packed.read(part.file_size)
            if name.endswith((".xml", ".rels")) and b"<!ENTITY" in content:
                raise InputError(f"{origin} declares XML entities, which are refused.")
            if _SHEET_PART.fullmatch(name):
                _check_extent(origin, content)
                content = _UNCOMPUTED.sub(_as_failed, _ERROR_TYPE.sub(rb"\1str\2", content))
            copy.writestr(name, content)
    return rewritten.getvalue()


def _as_failed(cell: re.Match[bytes]) -> bytes:
    if b't="str"' in cell[2]:  # computed, to an empty text
        return cell[0]
    return b'<c r="%s" t="str"><v>#UNCALCULATED!</v></c>' % cell[1]


def _check_extent(origin: str, sheet: bytes) -> None:
    """The parser holds every cell up to the farthest one, so a stray value can take all memory."""
    letters, last_row = {b"A"}, 1
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(letters, key=lambda name: (len(name), name))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last_column)))
    if width * last_row > MAX_CELLS:
        raise InputError(
            f"{origin}: a sheet reaches to column {last_column.decode()} and row {last_row:,}, "
            f"over the limit of {MAX_CELLS:,} cells. Delete the stray cells far from its table."
        )
