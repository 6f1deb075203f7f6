"""Excel workbooks, which openpyxl decodes. Each sheet becomes text, and is read as any table."""

import zipfile
from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from hetips.core.support.exceptions import InputError
from hetips.data.phrases import listing, option
from hetips.readers.libraries import explained, require
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_bytes
from hetips.readers.recording import Recording
from hetips.readers.tables.names import count_known, find_column, is_coordinate
from hetips.readers.tables.text import read_table
from hetips.readers.tables.tracks import read_recordings
from hetips.readers.tables.values import is_number

_HEADER_ROWS = 300
# So few cells, beyond so many empty rows or columns, are no part of the table.
_STRAYS, _APART = 10, 5


def read_workbook(path: Path, options: Options, notes: Notes) -> list[Recording]:
    """The sheets that hold tracks count as several files, unless ``variable`` names one."""
    sheets = _sheets(path, options.variable, notes)
    wanted = [name for name, lines in sheets.items() if _has_tracks(lines, options)]
    wanted = wanted or list(sheets)[:1]
    if len(wanted) < len(sheets):
        notes.add(f"No tracks were seen on the sheets {listing(sorted(sheets.keys() - wanted))}.")
    options = replace(options, several=options.several or len(wanted) > 1)
    choice = f"choose one, as in {option('variable', wanted[0])}" if wanted else ""
    recordings = []
    for name in wanted:
        source = f"{path}[{name}]" if len(wanted) > 1 else str(path)
        try:
            table = read_table(source, enumerate(sheets[name], 1), options, notes)
            recordings += read_recordings(table, options, notes)
        except InputError as error:
            also = f" The workbook has several sheets; to read fewer, {choice}."
            raise InputError(f"{error}{also * (len(wanted) > 1)}") from None
    if not recordings:
        raise InputError(f"{path}: the workbook is empty. Export the tracks again.")
    if len(wanted) > 1 and any(len(each.labels) > 1 for each in recordings):
        notes.add(
            f"The sheets {listing(wanted)} were read as runs. If they are not, {choice}.",
            serious=True,
        )
    return recordings


def _sheets(path: Path, only: str | None, notes: Notes) -> dict[str, list[str]]:
    openpyxl = require(path, "openpyxl")
    with explained(path, "an .xlsx file"):
        with zipfile.ZipFile(path) as archive:
            check_bytes(str(path), sum(member.file_size for member in archive.infolist()))
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                raise InputError(
                    f"{path}: no sheet {only!r}. It has {listing(book.sheetnames, 20)}; use "
                    f"{option('variable', book.sheetnames[0])}."
                )
            sheets = {s.title: _lines(s, notes) for s in book.worksheets if only in (None, s.title)}
    return {name: lines for name, lines in sheets.items() if any(map(str.strip, lines))}


def _lines(sheet: Any, notes: Notes) -> list[str]:
    """A line for each row, so that line numbers in messages are row numbers."""
    sheet.reset_dimensions()  # Some programs state a size that cuts the table short.
    day_zero = max(sheet.parent.epoch, datetime(1899, 12, 31))
    lines, by_row, by_column = [], Counter[int](), Counter[int]()
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        lines.append("\t".join(_text(cell, day_zero) for cell in row).rstrip("\t"))
        if filled := [column for column, cell in enumerate(row) if cell is not None]:
            by_row[number] = len(filled)
            by_column.update(filled)
    height, width = _extent(by_row), _extent(by_column)
    if by_row and (max(by_row) >= height or max(by_column) >= width):
        notes.add(f"Stray cells beyond row {height:,} or column {width:,} were left out.")
    lines = ["\t".join(line.split("\t", width)[:width]) for line in lines[:height]]
    # A header that is as wide as the sheet leaves no row too long.
    opening = [line + "\t" * (width - 1 - line.count("\t")) for line in lines[:_HEADER_ROWS]]
    return opening + lines[_HEADER_ROWS:]


def _text(cell: object, day_zero: datetime) -> str:
    if isinstance(cell, datetime) and (cell - day_zero).days < 60:  # A time past midnight.
        cell = cell - day_zero
    text = "" if cell is None else " ".join(str(cell).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _extent(counts: Counter[int]) -> int:
    """Where the table ends, among rows or columns with so many filled cells."""
    places, sizes = np.array(sorted(counts.items()) or [(0, 0)]).T
    # Three cells make a row of data.
    weights = np.where(sizes > 2, sizes + _STRAYS, sizes)
    beyond = weights.sum() - np.cumsum(weights)
    ends = (np.diff(places, append=np.inf) > _APART) & (beyond <= _STRAYS)
    return int(places[ends.argmax()]) + 1


def _has_tracks(lines: list[str], options: Options) -> bool:
    """Whether some row names an x, or a longitude, among other useful columns, above numbers."""
    named = options.columns.get("x") or options.columns.get("lon") or ""
    rows = (line.split("\t") for line in lines[:_HEADER_ROWS])
    return any(
        count_known(row, options.columns) > 1
        and (any(map(is_coordinate, row)) or find_column(row, named) is not None)
        for row in rows
    ) and any(is_number(cell) for row in rows for cell in row)
