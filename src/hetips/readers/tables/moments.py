"""When each row of a table was recorded: frame numbers, plain times, clock times and dates."""

import re
import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types as dtypes

from hetips.core.support.arrays import Floats, Ints
from hetips.data.phrases import column_option, option
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.recording import Calendar
from hetips.readers.tables import values
from hetips.readers.tables.table import Table
from hetips.readers.time.clock import usual_step

_DURATION = r"(?:\d+ days?,? )?(?:\d+:)?\d+:\d\d(?:[.,]\d+)?"
_TIME_OF_DAY = r"(?:[01]?\d|2[0-3]):\d\d(?![.,]\d)"
_DAY = r"\d+[-/.]\d+[-/.]\d|\w+[ -]\w+,?[ -]\d{4}|\d-[A-Za-z]{3}-\d|^(?:19|20)\d{6}$"
_ZONE = r":\d\d(?:[.,]\d+)? ?(?:Z|UTC|GMT|[-+]\d\d:?(?:\d\d)?)$"
# The units of the CF conventions that have one length, as UDUNITS spells them.
_SECOND = "s(ec(ond)?)?"
_SECONDS = {"week": 604_800.0, "d(ay)?": 86_400, "h(r|our)?": 3600, "min(ute)?": 60, _SECOND: 1}
_SECONDS |= {f"(m|milli){_SECOND}": 1e-3, f"([uμ]|micro){_SECOND}": 1e-6, f"n(ano)?{_SECOND}": 1e-9}
_EPOCH = pd.Timestamp(0, tz="UTC")


class Stamps(NamedTuple):
    """A frame number for each row, a time, or both: these fields of a recording."""

    frames: Floats | None = None
    times: Floats | None = None
    time_unit: str = ""
    calendar: Calendar | None = None

    def at(self, rows: Ints) -> "Stamps":
        frames, times = (None if column is None else column[rows] for column in self[:2])
        return self._replace(frames=frames, times=times)


def read_stamps(table: Table, roles: dict[str, int], options: Options, notes: Notes) -> Stamps:
    """The one way in for every kind of time, from tables and arrays alike."""
    if "frame" not in roles and "time" not in roles:
        return Stamps(np.arange(len(table.cells), dtype=float))
    frames = _frames(table, roles["frame"]) if "frame" in roles else None
    if frames is not None and "time" in roles and "frame" not in options.columns:
        counts = frames[np.isfinite(frames)]
        if not counts.size or (counts % 1).any():
            notes.add(f"{table.names[roles['frame']]!r} holds no frame numbers; went by the time.")
            del roles["frame"]
            frames = None
    if frames is not None and ("time" not in roles or options.dt is not None):
        # The step is given, but one logger's times may still be needed to line it up with others.
        if "time" in roles and options.several:
            with suppress(ValueError):
                return _times(table, roles, Notes())._replace(frames=frames)
        return Stamps(frames)
    stamps = _times(table, roles, notes)
    times = np.asarray(stamps.times)
    if frames is None:
        if not (stamps.time_unit or options.dt or table.pace):
            _doubt_counting(table.names[roles["time"]], times, notes)
        return Stamps(times) if stamps.time_unit == "frame" else stamps
    repeats = not stamps.time_unit and np.array_equal(times, frames, equal_nan=True)
    if repeats or stamps.time_unit == "frame" or np.isnan(times).all():
        return Stamps(frames)
    return stamps._replace(frames=frames)


def _frames(table: Table, column: int) -> Floats:
    """Frame numbers, as such or at the end of images' names."""
    if not dtypes.is_numeric_dtype(table.cells[column]):
        few, kinds = table.distinct([column])
        text, pattern = values.text(few.cells[column]), r"(?i)(\d+)\.(?:png|jpe?g|tiff?|bmp)$"
        found = text.str.extract(pattern, expand=False)
        if 0 < found.count() == text.count():
            return found.fillna("nan").to_numpy(dtype=object).astype(float)[kinds]
    return values.numbers(table, column)


def _doubt_counting(name: str, times: Floats, notes: Notes) -> None:
    distinct = np.unique(times[np.isfinite(times)])
    if distinct.size > 1 and distinct[0] in (0, 1) and np.all(np.diff(distinct) == 1):
        notes.add(
            f"{name!r} has no unit and goes {distinct[0]:g}, {distinct[1]:g}, ..., so it may count "
            f"frames. If so, give the time between frames, as in {option('dt', 0.04)}.",
            serious=bool(distinct[0]),
        )


def _times(table: Table, roles: dict[str, int], notes: Notes) -> Stamps:
    column = roles["time"]
    cells = table.cells[column]
    if dtypes.is_datetime64_any_dtype(cells):
        return _dated(pd.to_datetime(cells, utc=True), zoned=cells.dt.tz is not None)
    if dtypes.is_timedelta64_dtype(cells) and "date" not in roles:
        return Stamps(None, _seconds(cells), "s")
    for spellings, length in _SECONDS.items():
        if since := re.fullmatch(f"(?i)({spellings})s? since (?P<start>.+)", table.unit(column)):
            counts, start = values.numbers(table, column), pd.to_datetime(since["start"], "coerce")
            # The least whole number stands for no time.
            times = np.where(counts > -(2**63), counts, np.nan) * length
            return Stamps(None, times, "s", None if pd.isna(start) else Calendar(start.timestamp()))
    if cells.dtype in (float, int) and "date" not in roles:
        return _written_times(table, roles, notes)
    few, kinds = table.distinct([roles[role] for role in ("time", "date") if role in roles])
    return _written_times(few, roles, notes).at(kinds)


def _written_times(table: Table, roles: dict[str, int], notes: Notes) -> Stamps:
    column, days = roles["time"], _days(table, roles)
    cells = table.cells[column]
    if cells.dtype == np.float32:
        # Through its shortest digits, which are those that were meant.
        return Stamps(None, cells.to_numpy().astype(str).astype(float), table.unit(column))
    text = values.text(cells.head(0) if cells.dtype.kind in "fiu" else cells)
    text = text.str.removeprefix("0 days ")
    start = text.dropna().head(50)

    if _mostly(start.str.contains(_DAY) & start.str.contains(r"\D")):
        stamps = _parse_dates(text, notes)
    elif days is not None and _mostly(start.str.match(_TIME_OF_DAY)):
        stamps = _parse_dates(days + " " + text, notes, wraps=days.nunique() == 1)
    elif _mostly(start.str.fullmatch(_DURATION)):
        stamps = _parse_clock(text, notes)
    elif _mostly(start.str.match(_TIME_OF_DAY)):
        stamps = _parse_dates("1970-01-01 " + text, notes, wraps=True)
    else:
        if days is not None and days.nunique() > 1 and "run" not in roles:
            name = table.names[roles["date"]]
            notes.add(
                f"The dates in {name!r} were not used, since the times are plain numbers. If "
                f"these start again each day, write them like 13:05:00, or make each day a run "
                f"with {column_option('run', name)}.",
                serious=True,
            )
        return Stamps(None, values.numbers(table, column), table.unit(column))
    unread = np.isnan(np.asarray(stamps.times)) & text.notna().to_numpy()
    values.refuse(table, column, unread, "is not a time. Write it like 2024-01-31 13:05:00.25")
    return stamps


def _mostly(matches: pd.Series) -> bool:
    return 2 * int(matches.sum()) > len(matches)


def _days(table: Table, roles: dict[str, int]) -> pd.Series | None:
    """The column of dates, without the time of day that a spreadsheet gives them."""
    if "date" not in roles:
        return None
    days = values.text(table.cells[roles["date"]]).str.replace(r"[ T]\d+:\d\d.*", "", regex=True)
    return days if _mostly(days.dropna().head(50).str.contains(_DAY)) else None


def _parse_clock(text: pd.Series, notes: Notes) -> Stamps:
    """With two whole fields, a stopwatch starts from 0:00 or passes 24; a wall clock does not."""
    with_hours = text.str.replace(r"^(?=\d+:[^:]*$)", "0:", regex=True)
    with_hours = with_hours.str.replace(r"(?<=\d),", ".", regex=True)
    seconds = _seconds(pd.to_timedelta(with_hours, errors="coerce"))
    distinct = np.unique(seconds[np.isfinite(seconds)])
    if text.dropna().str.fullmatch(_TIME_OF_DAY).all() and len(distinct) > 1:
        step, hours = usual_step(distinct), text.dropna().iloc[0][:-3].strip("0") != ""
        readings = [("minutes and seconds", step), ("hours and minutes", 60 * step)]
        (taken, _), (other, other_step) = readings[::-1] if hours else readings
        notes.add(
            f"Times such as {text.dropna().iloc[-1]} were read as {taken}. If they are {other}, "
            f"use {option('dt', round(other_step))}, or write them like 13:05:00.",
            serious=True,
        )
        seconds = seconds * (60 if hours else 1)
    return Stamps(None, seconds, "s", Calendar(wraps=not np.any(seconds >= 86_400)))


def _parse_dates(text: pd.Series, notes: Notes, wraps: bool = False) -> Stamps:
    text = text.str.replace(r"(?<=:\d\d),(?=\d)", ".", regex=True)
    zoned = text.dropna().str.contains(_ZONE)
    if zoned.any() and not zoned.all():
        notes.add("Only some times name a time zone; the others were taken as UTC.", serious=True)
    iso = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    if iso.count() == text.count():
        return _dated(iso, bool(zoned.any()), wraps)
    orders = (False,) if text.dropna().str.match(r"\d{4}").all() else (True, False)
    with warnings.catch_warnings(action="ignore"):  # pandas remarks on each order that it tries.
        readings = [
            pd.to_datetime(text, format="mixed", dayfirst=first, utc=True, errors="coerce")
            for first in orders
        ]
    spans = [np.nan_to_num(_seconds(reading - reading.min())) for reading in readings]
    if not np.array_equal(spans[0], spans[-1]):
        notes.add(
            "The dates can be read day first or month first; the reading that makes the "
            "recording shorter was taken. Write them like 2024-01-31 to be sure.",
            serious=True,
        )
    return _dated(readings[np.argmin([span.max() for span in spans])], bool(zoned.any()), wraps)


def _dated(moments: pd.Series, zoned: bool, wraps: bool = False) -> Stamps:
    origin = moments.min().floor("D") if moments.count() else _EPOCH
    calendar = Calendar(origin.timestamp(), wraps, zoned)
    return Stamps(None, _seconds(moments - origin), "s", calendar)


def _seconds(durations: pd.Series) -> Floats:
    return durations.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
