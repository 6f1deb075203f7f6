"""Trackers whose tables need more than the usual names. Each function knows one, or says None."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Mask
from hetips.data.phrases import listing
from hetips.readers.formats import poses
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.tables import values
from hetips.readers.tables.names import coordinate, find_column, find_roles, key, tidy_unit
from hetips.readers.tables.table import Table

_PETRACK = re.compile(
    r"petrack|framerate.*^#\s*(pers)?id\s+fr|^#\s*id\s+frame\s+x/", re.I | re.M | re.S
)
_IMARIS = re.compile(r"(?:cell|nucleus|vesicle)?position([xyz])(?:referenceframe)?")
_DATE = {"year": 2000, "month": 1, "day": 1}
_CALENDAR = (*_DATE, "hour", "minute", "second")
_BOX_PREFIXES = ("", "bb", "bbox", "box")
_BOX_SIZES = [("left", "top", "width", "height"), ("left", "top", "w", "h")]
_BOX_SIZES += [("xmin", "ymin", "width", "height"), ("x1", "y1", "w", "h")]
_BOX_CORNERS = [("xmin", "ymin", "xmax", "ymax"), ("left", "top", "right", "bottom")]
_BOX_CORNERS += [("xtl", "ytl", "xbr", "ybr")]


def recognise(table: Table, options: Options, notes: Notes) -> Table:
    """The table with whatever its format tells, if it has a known one."""
    for dialect in _DIALECTS:
        if not table.format and (known := dialect(table, options, notes)):
            return known
    return table


def _has(table: Table, *names: str) -> bool:
    return set(map(key, names)) <= set(map(key, table.names))


def _says(table: Table, name: str, *words: str) -> Mask:
    """The rows with one of these words in a column, if there is such a column."""
    if (column := find_column(table.names, name)) is None:
        return np.zeros(len(table.cells), dtype=bool)
    few, kinds = table.distinct([column])
    return values.text(few.cells[column]).str.lower().isin(words).to_numpy()[kinds]


def _trackmate(table: Table, options: Options, notes: Notes) -> Table | None:
    """By TrackMate's TablePanel.exportToCsv: ID is the spot, and three more rows give units."""
    if not _has(table, "TRACK_ID", "POSITION_X", "FRAME"):
        return None
    return replace(table, format="TrackMate spots", columns={"agent": "TRACK_ID"})


def _petrack(table: Table, options: Options, notes: Notes) -> Table | None:
    """By PeTrack's text export, whose comments give the columns, the unit and the frame rate."""
    if not _PETRACK.search(table.preamble):
        return None
    if "z" not in options.columns and _has(table, "z"):
        notes.add("PeTrack's z is body height and was left out.")
    return replace(table, format="PeTrack", columns={"z": None})


def _trex(table: Table, options: Options, notes: Notes) -> Table | None:
    """By TRex's "File formats": X is the head, X#wcentroid the centre, and VIDEO_id3 a file."""
    if not (_has(table, "X#wcentroid") or _has(table, "frame", "X", "missing")):
        return None
    centre = _has(table, "X#wcentroid", "Y#wcentroid") and options.bodypart is None
    table = replace(table, columns={a: f"{a}#wcentroid" for a in "xy"} if centre else {})
    table = table.without(
        _says(table, "missing", "1", "1.0", "true"), "that TRex marks as missing", notes
    )
    named = re.fullmatch(r"(.*)_((?:id|fish)\d+)(?:\.\w+)+", PurePath(table.source).name)
    trial, subject = named.groups() if named else ("", "")
    return replace(table, format="TRex", trial=trial, subject=subject)


def _ethovision(table: Table, options: Options, notes: Notes) -> Table | None:
    """By "Export the raw data" in its help: a table for each subject, under rows of settings."""
    if not _has(table, "Trial time", "X center"):
        return None
    settings = {row[0].lower(): row[1] for row in table.above if len(row) > 1}
    return replace(
        table,
        format="EthoVision",
        columns={"time": "Trial time", "agent": None, "run": None},
        trial=" ".join(
            settings.get(name, "") for name in ("experiment", "trial name", "arena name")
        ),
        subject=settings.get("subject name", ""),
    )


def _movebank(table: Table, options: Options, notes: Notes) -> Table | None:
    """Outliers follow the logic of Movebank's attribute dictionary, as move2 has it."""
    if not _has(table, "location-long", "location-lat"):
        return None
    marks = [
        _says(table, f"{by}-marked-outlier", "true") for by in ("manually", "algorithm", "import")
    ]
    outliers = np.any(marks, axis=0) & ~_says(table, "manually-marked-valid", "true")
    table = table.without(outliers | _says(table, "visible", "false"), "marked as outliers", notes)
    unplaced = table.cells[find_column(table.names, "location-lat")].isna().to_numpy()
    table = table.without(unplaced, "with no position, such as other sensors'", notes)
    sensor = find_column(table.names, "sensor-type")
    if sensor is not None and len(sensors := table.cells[sensor].dropna().unique()) > 1:
        notes.add(f"The fixes mix the sensors {listing(sensors)}. Keep one kind.", serious=True)
    names = [n for n in ("individual-local-identifier", "tag-local-identifier") if _has(table, n)]
    names.sort(key=lambda name: not values.labels(table, find_column(table.names, name) or 0)[1])
    return replace(table, format="Movebank", columns={"agent": names[0]} if names else {})


def _imaris(table: Table, options: Options, notes: Notes) -> Table | None:
    """As mRNADynamics' readimariscsv.m reads it: "Time" counts frames, and "Unit" is of length."""
    unit = find_column(table.names, "Unit")
    plainest_last = sorted(enumerate(map(key, table.names)), key=lambda each: -len(each[1]))
    axes = {m[1]: column for column, name in plainest_last if (m := _IMARIS.fullmatch(name))}
    if unit is None or len(axes) < 2:
        return None
    columns: dict[str, str | None] = {} if _has(table, "TrackID") else {"agent": "Parent"}
    if not any(map(options.columns.get, axes)):
        columns |= {axis: table.names[column] for axis, column in axes.items()}
    counts = [name for name in table.names if name.lower() in ("time", "time index")]
    if counts and "time" not in options.columns:
        columns["frame"] = counts[0]
    for role, name in (("time", "Birth"), ("run", "Original Image Name")):
        if _has(table, name) and role not in find_roles(table.names, columns):
            columns[role] = name
    units = table.units | dict.fromkeys(axes.values(), tidy_unit(str(table.cells[unit].iloc[0])))
    return replace(table, format="Imaris", units=units, columns=columns)


def _cellprofiler(table: Table, options: Options, notes: Notes) -> Table | None:
    """By the help of TrackObjects, whose label lasts. ObjectNumber starts afresh in each image."""
    if not _has(table, "ImageNumber", "ObjectNumber"):
        return None
    labels = [name for name in table.names if key(name).startswith("trackobjectslabel")]
    if not labels and "agent" not in options.columns:
        raise table.error(
            "CellProfiler numbers its objects afresh in each image, so these are not tracks. "
            "Add its TrackObjects module to the pipeline, and export again."
        )
    columns: dict[str, str | None] = {"frame": "ImageNumber", "agent": min(labels, default=None)}
    if _has(table, "Group_Number") and "run" not in find_roles(table.names, {}):
        columns["run"] = "Group_Number"  # Labels start afresh in each group of images.
    for stem in ("AreaShape_Center", "Location_Center"):
        if _has(table, f"{stem}_X"):
            columns |= {axis: f"{stem}_{axis.upper()}" for axis in "xyz"}
    return replace(table, format="CellProfiler", columns=columns)


def _metrica(table: Table, options: Options, notes: Notes) -> Table | None:
    """As kloppy's metrica_csv.py reads it: a player's name is over the x, and none over the y."""
    if list(map(key, table.names[:3])) != ["period", "frame", "time"] or all(table.names[4:5]):
        return None
    notes.add(
        "Metrica's x and y are shares of the pitch's length and width, so distances along it "
        "come out too short. Multiply them by the pitch's size to have metres.",
        serious=True,
    )
    names = list(table.names)
    for column, (player, following) in enumerate(pairwise(table.names)):
        if player and not following:
            names[column : column + 2] = f"{player}_x", f"{player}_y"
    return replace(table, format="Metrica", names=names, columns={"run": table.names[0]})


def _headerless_mot(table: Table, options: Options, notes: Notes) -> Table | None:
    """By MOTChallenge: frame, id, box, confidence, then x, y, z or class, visibility."""
    if table.has_header or options.columns:
        return None
    filled = [column for column, cells in table.cells.items() if cells.count()]
    if filled not in ([*range(9)], [*range(10)]):
        return None
    cells = table.cells[filled].head(100_000).apply(pd.to_numeric, errors="coerce").dropna()
    world = len(filled) == 10 and (cells[[7, 8]] % 1).any().all() and cells[6].between(-1, 1).all()
    boxed = (cells[[4, 5]] > 0).all(axis=None) or (world and (cells[[4, 5]] == -1).all(axis=None))
    if cells.empty or not boxed or not (world or cells[8].between(-1, 1).all()):
        return None
    notes.add("The table has no header, and was read in the order of MOTChallenge.", serious=True)
    names = ["frame", "id", "left", "top", "width", "height", "confidence", *"xyz" * int(world)]
    table = replace(table, names=names, cells=table.cells.iloc[:, : len(names)], has_header=True)
    if world:
        flat: dict[str, str | None] = {"z": None} if cells[9].isin([0, -1]).all() else {}
        unknown = table.cells[[7, 8]].eq(-1).all(axis=1).to_numpy()
        table = table.without(unknown, "with no place in the world", notes)
        return replace(_heeded(table, notes), format="MOTChallenge, in the world", columns=flat)
    return _boxes(table, options, notes)


def _heeded(table: Table, notes: Notes) -> Table:
    """In MOTChallenge's ground truth, the confidence is a flag."""
    column = find_roles(table.names, {}).get("confidence")
    if column is None or set(table.cells[column].dropna().unique()) != {0, 1}:
        return table
    return table.without(table.cells[column].eq(0).to_numpy(), "that a 0 marks to ignore", notes)


def _boxes(table: Table, options: Options, notes: Notes) -> Table | None:
    """Bounding boxes, where no plain x is given or, as in MOTChallenge, it is -1 throughout."""
    plain = [c for c, name in enumerate(table.names) if (f := coordinate(name)) and not f.owner]
    if options.columns.keys() & {"x", "y"} or any(table.cells[c].nunique() > 1 for c in plain):
        return None
    for names in _BOX_SIZES + _BOX_CORNERS:
        for prefix in _BOX_PREFIXES:
            columns = [find_column(table.names, prefix + name) for name in names]
            if None not in columns:
                box = np.array([values.numbers(table, c) for c in columns if c is not None])
                x, y = box[:2] + (box[2:] if names in _BOX_SIZES else box[2:] - box[:2]) / 2
                notes.add("Positions are the centres of the bounding boxes.")
                table = table.with_columns({"box centre x": x, "box centre y": y})
                centre = {"x": "box centre x", "y": "box centre y", "z": None}
                return replace(_heeded(table, notes), format="bounding boxes", columns=centre)
    return None


def _collar(table: Table, options: Options, notes: Notes) -> Table | None:
    """GPS collars may give the hour, the minute and the rest of the moment a column each."""
    if not _has(table, "hour", "minute") or "time" in find_roles(table.names, options.columns):
        return None
    fields = {unit: find_column(table.names, unit) for unit in _CALENDAR}
    given = {unit: values.numbers(table, c) for unit, c in fields.items() if c is not None}
    seconds = 3600 * given["hour"] + 60 * given["minute"] + given.get("second", 0)
    moments = pd.Series(pd.to_timedelta(seconds, unit="s"))
    if "day" in given:
        days = pd.DataFrame({unit: given.get(unit, usual) for unit, usual in _DATE.items()})
        moments = pd.to_datetime(days, errors="coerce") + moments
    name = " ".join(given)
    table = table.with_columns({name: moments.to_numpy()})
    return replace(table, format="table with the time in pieces", columns={"time": name})


_DIALECTS = (
    *(poses.deeplabcut, poses.sleap),
    *(_trackmate, _petrack, _trex, _ethovision, _movebank, _imaris, _cellprofiler, _metrica),
    *(_headerless_mot, _boxes, _collar),
)
