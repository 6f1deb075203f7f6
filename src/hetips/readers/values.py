"""From a column of cells to numbers, times or labels."""

import re
import unicodedata
import warnings

import numpy as np
import pandas as pd
from pandas.api import types as dtypes

from hetips.arrays import Floats, Ints, Mask
from hetips.readers.notes import Notes
from hetips.readers.table import Table

GAP_MARKS = ["", "-", "nan", "-nan", "NaN", "NA", "N/A", "n/a", "#N/A", "<NA>", "null", "None"]

_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{0} '’]\d\d\d)+)(?:[{1}]\d*)?|[{1}]\d+)(?:[eE][-+]?\d+)?"
_WITH_POINT, _WITH_COMMA = _NUMBER.format(",", "."), _NUMBER.format(".", ",")
_DURATION = r"(?:\d+ days? )?(?:\d+:)?\d+:\d\d(?:[.,]\d+)?"
_DATE = r"\d+[-/.]\d+[-/.]\d|\d:\d\d|\w+[ -]\w+,?[ -]\d{4}"
_WHOLE_FLOAT = re.compile(r"-?\d+[.,]0+|-?\d[.,]\d+[eE]\+\d\d?")


def numbers(table: Table, column: int) -> Floats:
    """A column as finite floats, with NaN for gaps."""
    cells = table.cells[column]
    if dtypes.is_any_real_numeric_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        values = _parse_numbers(table, column)
    _refuse(table, column, np.isinf(values), "is not finite. Correct it, or leave the cell empty")
    return values


def times(table: Table, column: int, notes: Notes) -> tuple[Floats, str]:
    """A column of numbers, durations or date-times as floats, and their unit."""
    cells = table.cells[column]
    if dtypes.is_datetime64_any_dtype(cells) or dtypes.is_timedelta64_dtype(cells):
        return _seconds(cells), "s"
    if not dtypes.is_numeric_dtype(cells):
        text = _text(cells)
        start = text.dropna().head(50)
        if start.str.fullmatch(_DURATION).mean() > 0.5:
            with_hours = text.str.replace(r"^(?=\d+:[^:]*$)", "0:", regex=True)
            seconds = _seconds(pd.to_timedelta(with_hours.str.replace(",", "."), errors="coerce"))
        elif start.str.contains(_DATE).mean() > 0.5:
            seconds = _parse_dates(text, notes)
        else:
            return numbers(table, column), table.unit(column)
        unread = np.isnan(seconds) & text.notna().to_numpy()
        _refuse(table, column, unread, "is not a time. Write it like 2024-01-31 13:05:00.25")
        return seconds, "s"
    return numbers(table, column), table.unit(column)


def labels(table: Table, column: int) -> tuple[Ints, list[str]]:
    """Each row's position in the column's sorted labels (-1 if blank), and those labels."""
    codes, uniques = pd.factorize(table.cells[column])
    names = [tidy_label(label) for label in uniques]
    # Tools that store every column as a float write agent 7 as 7.0.
    if all(re.fullmatch(r"-?\d*", name) or _is_whole_float(name) for name in names):
        names = [f"{_as_float(name):.0f}" if _is_whole_float(name) else name for name in names]
    ordered = sorted(set(names) - {""}, key=natural_order)
    return np.append(pd.Index(ordered).get_indexer(pd.Index(names)), -1)[codes], ordered


def is_number(cell: str) -> bool:
    """Whether text is a number with either decimal mark."""
    plain = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return bool(re.fullmatch(f"{_WITH_POINT}|{_WITH_COMMA}", plain))


def tidy_label(label: object) -> str:
    """Outer spaces and the two encodings of an accent do not make a different name."""
    return unicodedata.normalize("NFC", str(label).strip())


def natural_order(label: str) -> tuple[list[str], str]:
    """A sort key that puts fish2 before fish10."""
    return [part.zfill(30) if part.isdigit() else part for part in re.split(r"(\d+)", label)], label


def _as_float(text: str) -> float:
    return float(text.replace(",", "."))


def _is_whole_float(text: str) -> bool:
    return bool(_WHOLE_FLOAT.fullmatch(text)) and _as_float(text).is_integer()


def _text(cells: pd.Series) -> pd.Series:
    text = cells.astype("string").str.normalize("NFKC").str.replace("−", "-").str.strip()
    return text.mask(text.str.lower().isin([mark.lower() for mark in GAP_MARKS]))


def _parse_numbers(table: Table, column: int) -> Floats:
    """The decimal mark is the one that more of the column's cells require."""
    text = _text(table.cells[column])
    point = text.str.fullmatch(_WITH_POINT).to_numpy(dtype=bool, na_value=True)
    comma = text.str.fullmatch(_WITH_COMMA).to_numpy(dtype=bool, na_value=True)
    commas = text.str.contains(",").to_numpy(dtype=bool, na_value=False) & comma
    lead = comma.sum() - point.sum()
    if lead == 0 and table.separator == ",":
        doubt = "could have a decimal or a thousands comma. Save the file with decimal points"
        _refuse(table, column, commas & point, doubt)
    decimal_comma = lead > 0 or (lead == 0 and commas.any())
    fault = "is not a number like the others. Correct it, or leave the cell empty to mark a gap"
    _refuse(table, column, ~(comma if decimal_comma else point), fault)
    plain = text.str.replace("[. '’]" if decimal_comma else "[, '’]", "", regex=True)
    return plain.str.replace(",", ".").fillna("nan").to_numpy(dtype=object).astype(float)


def _parse_dates(text: pd.Series, notes: Notes) -> Floats:
    text = text.str.replace(r"(?<=:\d\d),(?=\d)", ".", regex=True)
    iso = _seconds(pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce"))
    if np.isnan(iso).sum() == text.isna().sum():
        return iso
    with warnings.catch_warnings(action="ignore"):  # pandas remarks on each order that it tries.
        readings = [
            _seconds(pd.to_datetime(text, format="mixed", dayfirst=d, utc=True, errors="coerce"))
            for d in (True, False)
        ]
    if not np.array_equal(readings[0], readings[1], equal_nan=True):
        notes.add(
            "The dates can be read day first or month first; the reading that makes the "
            "recording shorter was taken. Write them like 2024-01-31 to be sure.",
            serious=True,
        )
    return min(readings, key=lambda seconds: np.nan_to_num(seconds).max())


def _seconds(moments: pd.Series) -> Floats:
    return (moments - moments.min()).dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)


def _refuse(table: Table, column: int, faulty: Mask, reason: str) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        cell = str(table.cells[column].iloc[row])[:60]
        raise table.error(f"{cell!r} in column {table.names[column]!r} {reason}.", row)
