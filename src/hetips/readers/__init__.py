"""Read trackers' exports. Tables and arrays become runs, which are joined and then checked."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hetips.arrays import Floats
from hetips.readers import arrays, gaps, tracks
from hetips.readers.jumps import report_jumps
from hetips.readers.notes import Notes
from hetips.readers.options import MAX_FILE_BYTES, Options
from hetips.readers.runs import Run, join
from hetips.readers.table import from_dataframe
from hetips.readers.text import read_table
from hetips.result import ReliabilityWarning
from hetips.trajectories import Trajectories

__all__ = ["read_trajectories"]

Source = str | PathLike[str] | pd.DataFrame


def read_trajectories(
    source: Source | Iterable[Source],
    dt: float | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    bodypart: str | None = None,
    encoding: str | None = None,
    variable: str | None = None,
    axes: str | None = None,
    missing: Literal["skip", "absent"] = "skip",
    interpolate: int = 0,
    min_coverage: float = 0.0,
    box: ArrayLike | None = None,
) -> Trajectories:
    """Read the tracks in a file, in several files (a run each) or in a DataFrame.

    Parameters
    ----------
    source : path, DataFrame, or a list of them
        Long or wide text tables, or ``.npy``, ``.npz`` and ``.mat`` arrays.
    dt : float, optional
        Time between frames. It outranks the file's own times or frame rate.
    columns : dict, optional
        Column names for any of "agent", "frame", "time", "run", "x", "y" and "z", where the
        usual names do not serve. None in place of a name turns that role off.
    bodypart : str, optional
        The body part to follow, in place of the centroid of all.
    encoding : str, optional
        The code page of a text file that is not Unicode or Western European.
    variable, axes : str, optional
        The array in an ``.npz`` or ``.mat`` file, and its axis order, as "agent,frame,coord".
    missing : {"skip", "absent"}
        Whether a step that lacks an agent is left out, or used without that agent.
    interpolate : int
        Fill gaps of up to this many frames along straight lines.
    min_coverage : float
        Keep only the agents that are seen in at least this share of the frames.
    box : float or one float for each coordinate, optional
        Side lengths of a periodic box.

    Returns
    -------
    Trajectories
        Agents are sorted by name. ``notes`` says what was skipped, assumed or doubtful; the
        serious notes are also issued as ``ReliabilityWarning``.
    """
    options = Options(
        dt, columns or {}, bodypart, encoding, variable, axes, missing, interpolate, min_coverage
    )
    single = isinstance(source, str | PathLike | pd.DataFrame) or not isinstance(source, Iterable)
    sources: list[object] = [source] if single else list(source)  # type: ignore[arg-type]
    if not sources:
        raise ValueError("There is nothing to read: the list of files is empty.")
    notes = Notes()
    data = join([run for item in sources for run in _read_runs(item, options, notes)], notes)
    if len({run[:: 1 + len(run) // 16].tobytes() for run in data.runs}) < len(data.runs):
        notes.add("Some runs are copies of others, which overstates the evidence.", serious=True)
    data.missing = missing
    data.box = None if box is None else _box_sides(box, data.runs[0].shape[-1])
    gaps.keep_covered(data, min_coverage, notes)
    if interpolate:
        gaps.interpolate(data, interpolate, notes)
    gaps.report_losses(data, notes)
    report_jumps(data, notes)
    data.notes = list(notes.is_serious)
    for note in filter(notes.is_serious.get, data.notes):
        warnings.warn(note, ReliabilityWarning, stacklevel=2)
    return data


def _read_runs(source: object, options: Options, notes: Notes) -> list[Run]:
    if isinstance(source, pd.DataFrame):
        return tracks.read_runs(from_dataframe(source), options, notes)
    if not isinstance(source, str | PathLike):
        raise ValueError(
            f"Expected a path or a DataFrame, got {type(source).__name__}. "
            "An array of positions goes straight to InteractionLearner.fit."
        )
    path = Path(source).expanduser()
    if path.stat().st_size > MAX_FILE_BYTES:
        raise ValueError(
            f"{path}: past the limit of {MAX_FILE_BYTES / 1e9:g} GB for a file. "
            "Split the recording, or export fewer columns."
        )
    if path.suffix.lower() in arrays.SUFFIXES:
        return arrays.read_runs(path, options, notes)
    return tracks.read_runs(read_table(path, options, notes), options, notes)


def _box_sides(box: ArrayLike, dimension: int) -> Floats:
    sides = np.ravel(box)
    positive = sides.dtype.kind in "fiu" and np.all((sides > 0) & np.isfinite(sides))
    if not positive or len(sides) not in (1, dimension):
        raise ValueError(
            f"box must be one positive length, or one for each of the {dimension} coordinates; "
            f"got {box!r}."
        )
    return np.full(dimension, sides, dtype=float)
