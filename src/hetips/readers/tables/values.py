"""From a column of cells to numbers or labels."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api import types as dtypes

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.readers.tables.table import Table

GAP_MARKS = ["", "-", "nan", "-nan", "NaN", "NA", "N/A", "n/a", "#N/A", "<NA>", "null", "None"]
NOT_FINITE = "is not finite. Correct it, or leave the cell empty"

_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{0} '’]\d\d\d)+)(?:[{1}]\d*)?|[{1}]\d+)(?:[eE][-+]?\d+)?"
_WITH_POINT, _WITH_COMMA = _NUMBER.format(",", "."), _NUMBER.format(".", ",")
_WHOLE_FLOAT = re.compile(r"-?\d+[.,]0+|-?\d[.,]\d+[eE]\+\d\d?")


def numbers(table: Table, column: int, finite: bool = True) -> Floats:
    """A column as floats, with NaN for gaps."""
    cells = table.cells[column]
    if dtypes.is_any_real_numeric_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        # Of a long file's column, only the pieces with some text in them are text.
        plain = cells.map(type).isin([int, float]).to_numpy()
        values = np.full(len(cells), np.nan)
        values[plain] = cells[plain].astype(float)
        words, kinds = replace(table, cells=table.cells.loc[~plain, [column]]).distinct([column])
        votes = np.sum(values % 1 > 0) * (1 if table.decimal == "," else -1)
        values[~plain] = _parse_numbers(words, column, int(votes))[kinds]
    if finite:
        refuse(table, column, np.isinf(values), NOT_FINITE)
    return values


def labels(table: Table, column: int) -> tuple[Ints, list[str]]:
    """Each row's position in the column's sorted labels (-1 if blank), and those labels."""
    codes, uniques = pd.factorize(table.cells[column])
    names = [tidy_label(label) for label in uniques]
    # Tools that store every column as a float write agent 7 as 7.0.
    if all(re.fullmatch(r"-?\d*", name) or _is_whole_float(name) for name in names):
        names = [f"{_as_float(name):.0f}" if _is_whole_float(name) else name for name in names]
    ordered = sorted(set(names) - {""}, key=natural_order)
    places = np.append(pd.Index(ordered).get_indexer(pd.Index(names)), -1)
    return places.astype(np.int32)[codes], ordered


def is_number(cell: str) -> bool:
    """Whether text is a number with either decimal mark."""
    plain = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return bool(re.fullmatch(f"{_WITH_POINT}|{_WITH_COMMA}", plain))


def tidy_label(label: object) -> str:
    """Outer spaces and the two encodings of an accent do not make a different name."""
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    return unicodedata.normalize("NFC", text.strip())


def natural_order(label: str) -> tuple[list[str], str]:
    """A sort key that puts fish2 before fish10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", label)], label


def _as_float(text: str) -> float:
    return float(text.replace(",", "."))


def _is_whole_float(text: str) -> bool:
    return bool(_WHOLE_FLOAT.fullmatch(text)) and _as_float(text).is_integer()


def text(cells: pd.Series) -> pd.Series:
    """Cells as trimmed text, with NA for gaps."""
    words = cells.astype("string[python]").str.normalize("NFKC").str.replace("−", "-").str.strip()
    return words.mask(words.str.lower().isin([mark.lower() for mark in GAP_MARKS]))


def _parse_numbers(table: Table, column: int, lead: int) -> Floats:
    """The decimal mark is the one that more of the cells require; commas start with a ``lead``."""
    words = text(table.cells[column])
    infinite = words.str.fullmatch(r"(?i)[-+]?inf(inity)?").to_numpy(dtype=bool, na_value=False)
    words = words.mask(infinite)
    point = words.str.fullmatch(_WITH_POINT).to_numpy(dtype=bool, na_value=True)
    comma = words.str.fullmatch(_WITH_COMMA).to_numpy(dtype=bool, na_value=True)
    commas = words.str.contains(",").to_numpy(dtype=bool, na_value=False) & comma
    lead += int(comma.sum() - point.sum())
    if lead == 0 and table.separator == ",":
        doubt = "could have a decimal or a thousands comma. Save the file with decimal points"
        refuse(table, column, commas & point, doubt)
    decimal_comma = lead > 0 or (lead == 0 and commas.any())
    fault = "is not a number like the others. Correct it, or leave the cell empty to mark a gap"
    refuse(table, column, ~(comma if decimal_comma else point), fault)
    plain = words.str.replace("[. '’]" if decimal_comma else "[, '’]", "", regex=True)
    parsed = plain.str.replace(",", ".").fillna("nan").to_numpy(dtype=object).astype(float)
    return np.where(infinite, np.inf, parsed)


def refuse(table: Table, column: int, faulty: Mask, reason: str) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        cell = str(table.cells[column].iloc[row])[:60]
        raise table.error(f"{cell!r} in column {table.names[column]!r} {reason}.", row)
