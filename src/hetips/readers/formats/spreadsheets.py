"""Excel workbooks. Each sheet is written out as text, and read like any other table."""

import csv
import io
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from hetips.core.support.exceptions import InputError
from hetips.readers.arrays.variables import explained
from hetips.readers.formats.packages import require
from hetips.readers.notes import Notes, listing, option
from hetips.readers.options import Options, check_bytes
from hetips.readers.recording import Recording
from hetips.readers.tables.names import count_known, find_column, is_coordinate
from hetips.readers.tables.text import read_table
from hetips.readers.tables.tracks import read_recordings

_HEADER_ROWS = 300


def read_workbook(path: Path, options: Options, notes: Notes) -> list[Recording]:
    """The sheets that hold tracks count as several files, unless ``variable`` names one."""
    sheets = _sheets(path, options.variable)
    wanted = [name for name, lines in sheets.items() if _has_header(lines, options)]
    wanted = wanted or list(sheets)[:1]
    if len(wanted) < len(sheets):
        notes.add(f"No tracks were seen on the sheets {listing(sorted(sheets.keys() - wanted))}.")
    options = replace(options, several=options.several or len(wanted) > 1)
    choice = f"choose one, as in {option('variable', wanted[0])}" if wanted else ""
    recordings = []
    for name in wanted:
        source = f"{path}[{name}]" if len(wanted) > 1 else str(path)
        try:
            table = read_table(source, sheets[name], options, notes)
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


def _sheets(path: Path, only: str | None) -> dict[str, list[str]]:
    openpyxl = require("openpyxl", path)
    # openpyxl warns of every style and extension that it does not know.
    with explained(str(path), "an .xlsx file"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(path) as archive:
            check_bytes(str(path), sum(member.file_size for member in archive.infolist()))
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                raise InputError(
                    f"{path}: no sheet {only!r}. It has {listing(book.sheetnames, 20)}; use "
                    f"{option('variable', book.sheetnames[0])}."
                )
            sheets = {s.title: _lines(s) for s in book.worksheets if only in (None, s.title)}
    return {name: lines for name, lines in sheets.items() if any(lines)}


def _lines(sheet: Any) -> list[str]:
    """A line for each row, so that line numbers in messages are row numbers."""
    sheet.reset_dimensions()  # Some programs state a size that cuts the table short.
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in sheet.iter_rows(values_only=True):
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        writer.writerow(cells if any(cells) else [])
    return text.getvalue().split("\n")


def _has_header(lines: list[str], options: Options) -> bool:
    """Whether some row names an x, or a longitude, among other useful columns."""
    named = options.columns.get("x") or options.columns.get("lon") or ""
    return any(
        count_known(row, options.columns) > 1
        and (any(map(is_coordinate, row)) or find_column(row, named) is not None)
        for row in (line.split("\t") for line in lines[:_HEADER_ROWS])
    )
