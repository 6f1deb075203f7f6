"""Find the table in a text file: its separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from itertools import islice, takewhile
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables.names import count_known, find_column, find_roles, unit_in
from hetips.readers.tables.table import Table
from hetips.readers.tables.values import GAP_MARKS, is_number
from hetips.readers.time.frame_rate import stated_pace

_SEPARATORS = "\t;,| "
_SAMPLE_LINES = 300
_LONGEST_PREAMBLE = 100_000
_DIGITS = re.compile(r"\d+(?:\.\d+)?")
_MAX_EXTRA_HEADER_ROWS = 4
_DATE = re.compile(r"\d+[-/.:]\d+[-/.:]\d")
_SUMMARY = re.compile(r"\W*(grand )?(totals?|sum|mean|average)\b", re.IGNORECASE)


def read_table(source: str, text: list[str], options: Options, notes: Notes) -> Table:
    """The table in lines of delimited text, without what surrounds it."""
    lines = {n: line for n, line in enumerate(text, start=1) if line.strip() and line[:3] != "```"}
    if not lines:
        raise InputError(f"{source}: the file is empty. Export the tracks again.")
    numbers = list(lines)
    sample = list(islice(lines.values(), _preamble_length(lines.values()) + _SAMPLE_LINES))
    separator = max(_SEPARATORS, key=lambda candidate: _separator_score(sample, candidate))
    rows = [_split(line, separator) for line in sample]
    header, start = _find_header(sample, rows, options.columns)
    body = {n: lines[n] for n in numbers[start:] if not _is_comment(lines[n], separator)}
    if not body or start == len(rows):
        raise InputError(f"{source}: found no rows of numbers. Check that the export finished.")
    _drop_summary_row(body, notes)

    names = rows[header] if header is not None else [str(n + 1) for n in range(len(rows[start]))]
    roles = find_roles(names, options.columns)
    labels = {
        roles.get("agent"),
        roles.get("run"),
        find_column(names, options.species_column or ""),
    }
    units = rows[start - 1] if header is not None and start > header + 1 else []
    if any(units) and not sample[start - 1].startswith("#"):
        notes.add(f"The header was taken to end on line {numbers[start - 1]}.")
    table = Table(
        source=source,
        names=names,
        cells=_parse(source, body, separator, len(names), labels),
        above=rows[: header or 0],
        units={column: unit_in(cell) for column, cell in enumerate(units)},
        preamble="\n".join(sample[:start]),
        separator=separator,
        has_header=header is not None,
        pace=None if options.dt else stated_pace(source, sample[:start], notes),
    )
    # A header in a comment need not name every column.
    if header is None or not sample[header].startswith("#"):
        _check_width(table)
    return table


def _preamble_length(lines: Iterable[str]) -> int:
    """How many lines come before the first few in a row that are full of numbers."""
    streak = 0
    for number, line in enumerate(islice(lines, _LONGEST_PREAMBLE)):
        streak = streak + 1 if line[0] != "#" and len(_DIGITS.findall(line)) > 2 else 0
        if streak == 3:
            return number
    return 0


def _split(line: str, separator: str) -> list[str]:
    if line.startswith("#"):
        line = line.lstrip("# ") if separator == " " or line[1:2] != separator else line
        separator = separator if separator in line else " "
    if separator == " ":
        line = line.strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line[:100]]
    return [cell.strip() for cell in cells]


def _separator_score(sample: list[str], separator: str) -> tuple[int, int]:
    """The true separator leaves the most numbers whole; failing that, it makes the most cells."""
    rows = [_split(line, separator) for line in sample[-30:] if separator in line]
    cells = [cell for row in rows for cell in row]
    return sum(map(is_number, cells)), len(cells) * (separator != " ")


def _count_values(row: list[str]) -> int:
    return sum(bool(is_number(cell) or _DATE.match(cell)) for cell in row)


def _is_comment(line: str, separator: str) -> bool:
    """A row of data may begin with "#" too, as the name of an agent."""
    if not line.startswith("#"):
        return False
    return line[1:2] in " #" or _count_values(_split(line, separator)) < 2


def _find_header(
    lines: list[str], rows: list[list[str]], chosen: Mapping[str, str | None]
) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row of data."""
    values = [_count_values(row) for row in rows]
    known = [
        count_known(row, chosen) if 2 * n_values < len(row) else 0
        for row, n_values in zip(rows, values, strict=True)
    ]
    # Prose in a comment can mention a name or two by chance.
    known = [n * (n >= 2 + line.startswith("#")) for n, line in zip(known, lines, strict=True)]
    if max(known):
        header = int(np.argmax(known))
        following = range(header + 1, len(rows))
        wordy = list(takewhile(lambda row: not values[row] or lines[row][:2] == "# ", following))
        return header, header + 1 + min(len(wordy), _MAX_EXTRA_HEADER_ROWS)
    plenty = max(1, np.median(values[-30:]) / 2)
    data = [n >= plenty and line[0] != "#" for n, line in zip(values, lines, strict=True)]
    start = data.index(True) if any(data) else len(rows)
    unfamiliar = 0 < start < len(rows) and len(rows[start - 1]) == len(rows[start])
    # A title that a spreadsheet padded to the table's width is mostly empty cells.
    named = unfamiliar and 2 * sum(map(bool, rows[start - 1])) > len(rows[start])
    return start - 1 if named and lines[start - 1][0] != "#" else None, start


def _drop_summary_row(body: dict[int, str], notes: Notes) -> None:
    """A spreadsheet's closing "Total" would otherwise be read as one more agent."""
    last = next(reversed(body))
    if _SUMMARY.match(body[last]) and sum(bool(_SUMMARY.match(row)) for row in body.values()) == 1:
        notes.add(f"Line {last} is a summary of the table and was left out.")
        del body[last]


def _parse(
    source: str, body: dict[int, str], separator: str, width: int, labels: set[int | None]
) -> pd.DataFrame:
    """Numbers where a whole column is numeric, and otherwise text for ``values`` to judge."""
    # pandas cuts a first row short without complaint, so it gets room for the longest row.
    splitter = None if separator == " " else separator
    longest = max((len(line.split(splitter)) for line in body.values()), default=0)
    columns = range(max(width, longest))
    gap_marks: dict[Any, list[str]] = {c: GAP_MARKS for c in columns if c not in labels}
    commas = separator != "," and any("," in line for line in islice(body.values(), _SAMPLE_LINES))
    try:
        cells = pd.read_csv(
            io.StringIO("\n".join(body.values())),
            sep=r"\s+" if separator == " " else separator,
            decimal="," if commas else ".",
            names=columns,
            index_col=False,
            dtype={column: object for column in columns if column in labels},
            na_values=gap_marks,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        unpaired = (number for number, line in body.items() if line.count('"') % 2)
        line = next(unpaired, None)
        cause = f", line {line}: a quotation mark is not closed" if line else f": {error}".strip()
        raise InputError(f"{source}{cause}. Correct the row, or export the table again.") from None
    starts = np.fromiter(body, dtype=int)
    if len(cells) < len(starts):  # A quoted cell runs over several lines.
        open_quote = np.cumsum([line.count('"') for line in body.values()]) % 2
        starts = starts[np.r_[0, open_quote[:-1]] == 0]
    if len(cells) != len(starts):
        raise InputError(f"{source}: quotation marks do not pair up. Export the table again.")
    return cells.set_axis(starts)


def _check_width(table: Table) -> None:
    overflowing = table.cells.iloc[:, len(table.names) :].notna().any(axis=1).to_numpy()
    if overflowing.any():
        raise table.error(
            f"the row has more than the table's {len(table.names)} columns. Name every column, "
            f"and put quotes round any value that contains {table.separator!r}.",
            int(overflowing.argmax()),
        )
