"""XML: TrackMate's tracks and sessions, by its TmXmlKeys, and GPX 1.1 from GPS loggers."""

from dataclasses import replace
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pandas as pd

from hetips.core.support.exceptions import InputError
from hetips.readers.recording import Pace
from hetips.readers.tables.names import tidy_unit
from hetips.readers.tables.table import Table, from_dataframe

Row = tuple[Any, ...]

OPENINGS = ("<?xml", "<!", "<Tracks", "<TrackMate", "<gpx")


def read_xml(source: str, text: str) -> list[Table]:
    if "<!ENTITY" in text:
        raise InputError(f"{source}: XML that defines entities is not read. Export it as CSV.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: damaged XML ({error}). Export it again.") from None
    readers = {"Tracks": _tracks, "TrackMate": _session, "gpx": _gpx}
    reader = readers.get(root.tag.rpartition("}")[2])
    tables = reader(source, root) if reader else []
    if not tables or tables[0].cells.empty:
        raise InputError(
            f"{source}: XML without tracks of TrackMate or GPX. Export the tracks as CSV, with "
            "columns for the agent, the frame, x and y."
        )
    return tables


def _table(source: str, rows: list[Row], names: list[str], format: str) -> Table:
    cells = pd.DataFrame(rows, columns=names)
    return replace(from_dataframe(cells, source), format=format)


def _tracks(source: str, root: Element) -> list[Table]:
    """From "Export tracks to XML file". A detection's t is its frame."""
    rows = [
        (str(track), *map(spot.get, "txyz"))
        for track, particle in enumerate(root.iter("particle"))
        for spot in particle.iter("detection")
    ]
    table = _table(source, rows, ["track", "frame", "x", "y", "z"], "TrackMate tracks")
    step = float(pd.to_numeric(root.get("frameInterval", ""), errors="coerce"))
    table.pace = Pace(step, tidy_unit(root.get("timeUnits", ""))) if step > 0 else None
    table.units = dict.fromkeys((2, 3, 4), tidy_unit(root.get("spaceUnits", "")))
    return [table]


def _session(source: str, root: Element) -> list[Table]:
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
    rows = [(track_of.get(spot.get("ID")), *map(spot.get, names)) for spot in root.iter("Spot")]
    table = _table(source, rows, ["TRACK_ID", *names], "TrackMate session")
    for model in root.iterfind("Model"):
        table.units = dict.fromkeys((3, 4, 5), tidy_unit(model.get("spatialunits", "")))
        table.units[2] = tidy_unit(model.get("timeunits", ""))
    return [table]


def _gpx(source: str, root: Element) -> list[Table]:
    """Tracks that follow one another are one logger's. Otherwise each is an agent."""
    tracks = [
        (track.findtext("{*}name", "").strip(), fixes)
        for track in root.iterfind("{*}trk")
        if (fixes := _fixes(track))
    ]
    spans, earlier = [], set[Row]()
    for _, fixes in tracks:
        # A logger may repeat a few fixes where it starts a new track.
        fresh = [fix[3] for fix in set(fixes) - earlier or fixes]
        times = pd.to_datetime(fresh, format="ISO8601", utc=True, errors="coerce")
        spans.append((times.min(), times.max()))
        earlier.update(fixes)
    if all(later[0] >= first[1] for first, later in pairwise(sorted(spans))):
        return [_logger(source, "", [fix for _, fixes in tracks for fix in fixes])]
    return [_logger(f"{source}[{n}]", *track) for n, track in enumerate(tracks, start=1)]


def _fixes(track: Element) -> list[Row]:
    return [
        (fix.get("lon"), fix.get("lat"), fix.findtext("{*}ele"), fix.findtext("{*}time"))
        for fix in track.iterfind(".//{*}trkpt")
        if fix.findtext("{*}fix") != "none"
    ]


def _logger(source: str, name: str, fixes: list[Row]) -> Table:
    timed = any(fix[3] for fix in fixes)
    names = ["lon", "lat", "ele", "time" if timed else "untimed"]
    table = _table(source, list(dict.fromkeys(fixes)) if timed else fixes, names, "GPX")
    return replace(table, subject=name)
