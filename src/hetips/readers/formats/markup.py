"""XML: TrackMate's tracks and sessions, and GPX from GPS loggers."""

from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.recording import Pace
from hetips.readers.tables.names import tidy_unit
from hetips.readers.tables.table import Table, from_dataframe


def is_xml(lines: list[str]) -> bool:
    start = next(filter(str.strip, lines), "").lstrip()
    return start.startswith(("<?xml", "<!", "<Tracks", "<TrackMate", "<gpx"))


def read_xml(source: str, lines: list[str]) -> Table:
    text = "\n".join(lines).strip()
    if "<!ENTITY" in text:
        raise InputError(f"{source}: XML that defines entities is not read. Export it as CSV.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: damaged XML ({error}). Export it again.") from None
    readers = {"Tracks": _tracks, "TrackMate": _session, "gpx": _gpx}
    reader = readers.get(root.tag.rpartition("}")[2])
    table = reader(source, root) if reader else None
    if table is None or table.cells.empty:
        raise InputError(
            f"{source}: XML without tracks of TrackMate or GPX. Export the tracks as CSV, with "
            "columns for the agent, the frame, x and y."
        )
    return table


def _table(source: str, rows: list[list[str | None]], names: list[str], format: str) -> Table:
    cells = pd.DataFrame(rows, columns=names)
    return replace(from_dataframe(cells, source), format=format)


def _tracks(source: str, root: Element) -> Table:
    """From "Export tracks to XML file". A detection's t is its frame."""
    rows = [
        [str(track), *map(spot.get, "txyz")]
        for track, particle in enumerate(root.iter("particle"))
        for spot in particle.iter("detection")
    ]
    table = _table(source, rows, ["track", "frame", "x", "y", "z"], "TrackMate tracks")
    step = float(pd.to_numeric(root.get("frameInterval", ""), errors="coerce"))
    table.pace = Pace(step, tidy_unit(root.get("timeUnits", ""))) if step > 0 else None
    table.units = dict.fromkeys((2, 3, 4), tidy_unit(root.get("spaceUnits", "")))
    return table


def _session(source: str, root: Element) -> Table:
    """A track lists its edges from spot to spot, and counts if it passed the filters."""
    shown = {track.get("TRACK_ID") for track in root.iterfind("Model/FilteredTracks/TrackID")}
    track_of = {
        edge.get(end): track.get("TRACK_ID")
        for track in root.iterfind("Model/AllTracks/Track")
        if not shown or track.get("TRACK_ID") in shown
        for edge in track.iter("Edge")
        for end in ("SPOT_SOURCE_ID", "SPOT_TARGET_ID")
    }
    names = ["FRAME", "POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z"]
    rows = [[track_of.get(spot.get("ID")), *map(spot.get, names)] for spot in root.iter("Spot")]
    table = _table(source, rows, ["TRACK_ID", *names], "TrackMate session")
    for model in root.iterfind("Model"):
        table.units = dict.fromkeys((3, 4, 5), tidy_unit(model.get("spatialunits", "")))
        table.units[2] = tidy_unit(model.get("timeunits", ""))
    return table


def _gpx(source: str, root: Element) -> Table:
    """One logger's fixes, whatever tracks and segments it divided them into."""
    fixes = root.iterfind(".//{*}trkpt")
    rows = [[fix.findtext("{*}time"), fix.get("lon"), fix.get("lat")] for fix in fixes]
    return _table(source, rows, ["time", "lon", "lat"], "GPX")
