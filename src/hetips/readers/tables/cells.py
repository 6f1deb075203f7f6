"""From lines of delimited text to columns, a piece at a time, so that the text is never held."""

import io
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.options import check_limit
from hetips.readers.tables.decoding import Lines
from hetips.readers.tables.values import GAP_MARKS

_MAX_COLUMNS = 50_000
_PIECE_CELLS, _FEWEST_ROWS = 2**17, 20


def count_cells(source: str, line: str, separator: str) -> int:
    """The most cells that a line can have."""
    n_cells = 1 + line.count(separator) if separator != " " else len(line.split(None, _MAX_COLUMNS))
    if n_cells > _MAX_COLUMNS:
        check_limit(source, n_cells, _MAX_COLUMNS, "columns")
    return n_cells


def parse(
    source: str,
    lines: Lines,
    separator: str,
    width: int,
    labels: Collection[int | None] = (),
    decimal: str = ".",
    strict: bool = True,
) -> pd.DataFrame:
    """The first ``width`` columns, by line number; if ``strict``, there must be no more.

    A piece's column is numbers if all of it is numeric, and otherwise text for ``values`` to judge.
    """
    pieces = []
    for body, widest in _pieces(source, lines, separator, width):
        cells = _parse_piece(source, body, separator, range(widest), labels, decimal)
        if strict and (overflowing := cells.iloc[:, width:].notna().any(axis=1)).any():
            raise InputError(
                f"{source}, line {overflowing.idxmax()}: the row has more than the table's "
                f"{width} columns. Name every column, and put quotes round any value that "
                f"contains {separator!r}."
            )
        pieces.append(cells.iloc[:, :width])
        # The memory of small pieces is used again, but never given back, so few are kept.
        if 4 * len(cells) * (len(pieces) - 2) > len(pieces[0]):
            pieces = [pd.concat(pieces)]
    if not pieces:
        raise InputError(f"{source}: found no rows of numbers. Check that the export finished.")
    return pd.concat(pieces)


def _pieces(
    source: str, lines: Lines, separator: str, width: int
) -> Iterator[tuple[dict[int, str], int]]:
    """Lines, with the width of the widest. A piece ends within quotes only if they never close."""
    body: dict[int, str] = {}
    widest, quoted = width, 0
    for number, line in lines:
        line = line.rstrip(separator) or separator
        n_cells = count_cells(source, line, separator)
        if len(body) * max(widest, n_cells) > max(_PIECE_CELLS, _FEWEST_ROWS * width) * (
            1 + quoted
        ):
            yield body, widest
            body, widest, quoted = {}, width, 0
        body[number], widest = line, max(widest, n_cells)
        quoted ^= line.count('"') % 2
    if body:
        yield body, widest


def _parse_piece(
    source: str,
    body: dict[int, str],
    separator: str,
    columns: range,
    labels: Collection[int | None],
    decimal: str,
) -> pd.DataFrame:
    names: dict[Any, type] = {column: object for column in columns if column in labels}
    read: Callable[..., Any] = partial(
        pd.read_csv,
        sep=r"\s+" if separator == " " else separator,
        decimal=decimal,
        index_col=False,
        # "NA" can be a name.
        na_values={c: GAP_MARKS for c in columns if c not in names} if names else GAP_MARKS,
        keep_default_na=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )
    if len(columns) > len(body) and not names:
        # pandas spends far more on a column than on a cell, so plain numbers go as one column.
        with suppress(ValueError):
            rows = (line.split(separator.strip(" ") or None) for line in body.values())
            flat = "".join("\n".join(row) + "\n" * (1 + len(columns) - len(row)) for row in rows)
            numbers = read(io.BytesIO(flat.encode()), names=[0], dtype=float).to_numpy()
            return pd.DataFrame(numbers.reshape(len(body), len(columns)), list(body))
    try:
        cells = read(io.BytesIO("\n".join(body.values()).encode()), names=columns, dtype=names)
    except pd.errors.ParserError as error:
        line = next((number for number, line in body.items() if line.count('"') % 2), None)
        cause = f", line {line}: a quotation mark is not closed" if line else f": {error}".strip()
        raise InputError(f"{source}{cause}. Correct the row, or export the table again.") from None
    starts = np.fromiter(body, dtype=np.int32)
    if len(cells) < len(starts):  # A quoted cell runs over several lines.
        open_quote = np.cumsum([line.count('"') for line in body.values()]) % 2
        starts = starts[np.r_[0, open_quote[:-1]] == 0]
    if len(cells) != len(starts):
        raise InputError(f"{source}: quotation marks do not pair up. Export the table again.")
    unbroken = range(starts[0], starts[-1] + 1)  # It takes no memory.
    # The copy holds all columns of a type in one array.
    return cells.copy().set_axis(unbroken if len(unbroken) == len(starts) else starts)
