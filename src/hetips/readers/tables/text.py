"""Find the table in a text file: its separator, its header and its rows."""

import csv
import re
from collections.abc import Mapping
from itertools import chain, islice, takewhile

import numpy as np

from hetips.core.support.exceptions import InputError
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables.cells import count_cells, parse
from hetips.readers.tables.decoding import Lines
from hetips.readers.tables.names import count_known, find_column, find_roles, unit_in
from hetips.readers.tables.table import Table
from hetips.readers.tables.values import is_number
from hetips.readers.time.frame_rate import stated_pace

_SEPARATORS = "\t;,| "
_SAMPLE_LINES, _FEWEST_LINES = 300, 12
_LONGEST_PREAMBLE, _OPENING_CHARACTERS = 100_000, 2**22
# So much of a line shows its separator, and whether it is full of numbers.
_GLANCE = 5000
_DIGITS = re.compile(r"\d+(?:\.\d+)?")
_MAX_EXTRA_HEADER_ROWS = 4
_DATE = re.compile(r"\d+[-/.:]\d+[-/.:]\d")
_SUMMARY = re.compile(r"\W*(grand )?(totals?|sum|mean|average)\b", re.IGNORECASE)


def read_table(source: str, lines: Lines, options: Options, notes: Notes) -> Table:
    """The table in lines of delimited text, without what surrounds it."""
    lines = ((n, line) for n, line in lines if line.strip() and line[:3] != "```")
    opening, n_sampled = _opening(lines)
    if not opening:
        raise InputError(f"{source}: the file is empty. Export the tracks again.")
    sample = [line for _, line in opening[:n_sampled]]
    separator = max(_SEPARATORS, key=lambda candidate: _separator_score(sample, candidate))
    count_cells(source, max(sample, key=len), separator)
    rows = [_split(line, separator) for line in sample]
    header, start = _find_header(sample, rows, options.columns)
    if start == len(rows):
        raise InputError(f"{source}: found no rows of numbers. Check that the export finished.")
    names = rows[header] if header is not None else [str(n + 1) for n in range(len(rows[start]))]
    # A spreadsheet pads the header, as far as any cell reaches. One blank can be a y's name.
    named = names[: 2 + max((column for column, name in enumerate(names) if name), default=0)]
    roles = find_roles(named, options.columns)
    labels = roles.get("agent"), roles.get("run"), find_column(named, options.species_column or "")
    units = rows[start - 1] if header is not None and start > header + 1 else []
    if any(units) and not sample[start - 1].startswith("#"):
        notes.add(f"The header was taken to end on line {opening[start - 1][0]}.")
    # A header in a comment need not name every column.
    strict = named == names and (header is None or sample[header][0] != "#")
    commas = separator != "," and any("," in line for line in sample[start:] if line[0] != "#")
    body, decimal = _body(chain(opening[start:], lines), separator, notes), "," if commas else "."
    return Table(
        source=source,
        names=named,
        cells=parse(source, body, separator, len(named), labels, decimal, strict),
        above=rows[: header or 0],
        units={column: unit_in(cell) for column, cell in enumerate(units)},
        preamble="\n".join(sample[:start]),
        separator=separator,
        decimal=decimal,
        has_header=header is not None,
        pace=None if options.dt else stated_pace(source, sample[:start], notes),
    )


def _opening(lines: Lines) -> tuple[list[tuple[int, str]], int]:
    """The first lines, and how many take in the first few in a row that are full of numbers."""
    opening, streak, preamble, size = [], 0, 0, 0
    for number, line in islice(lines, _LONGEST_PREAMBLE):
        opening.append((number, line))
        size += len(line)
        if streak < 3:
            full = line[0] != "#" and len(_DIGITS.findall(line[:_GLANCE])) > 2
            streak, preamble = (streak + 1) * full, len(opening)
        long = size > _OPENING_CHARACTERS and len(opening) >= _FEWEST_LINES
        if long or len(opening) == preamble + _SAMPLE_LINES:
            break
    return opening, preamble * (streak == 3) + _SAMPLE_LINES


def _body(lines: Lines, separator: str, notes: Notes) -> Lines:
    """Without comments, or a spreadsheet's closing "Total", which would be one more agent."""
    last: list[tuple[int, str]] = []
    summaries = 0
    for number, line in lines:
        # A row of data may begin with "#" too, as the name of an agent.
        if line[0] != "#" or (line[1:2] not in " #" and _count_values(_split(line, separator)) > 1):
            yield from last
            last = [(number, line)]
            summaries += bool(_SUMMARY.match(line))
    if summaries == 1 and _SUMMARY.match(last[0][1]):
        notes.add(f"Line {last.pop()[0]} is a summary of the table and was left out.")
    yield from last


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
    rows = [_split(line[:_GLANCE], separator) for line in sample[-30:] if separator in line]
    cells = [cell for row in rows for cell in row]
    return sum(map(is_number, cells)), len(cells) * (separator != " ")


def _count_values(row: list[str]) -> int:
    return sum(bool(is_number(cell) or _DATE.match(cell)) for cell in row)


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
