"""Read trackers' exports.

Each source becomes recordings, these are put on clocks and joined, and the result is checked.
``pipeline`` lists the steps. It may import ``core`` and ``data``.
"""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from hetips.data.diagnostics import ReliabilityWarning
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.readers.gaps import report_losses
from hetips.readers.notes import Notes
from hetips.readers.options import Options, check_size
from hetips.readers.pipeline import read

__all__ = ["read_observations", "read_trajectories"]

# An xarray dataset is a mapping, and is known by that without importing xarray.
Source = str | PathLike[str] | pd.DataFrame | Mapping[Any, Any]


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
    min_confidence: float | None = None,
    drop_held: bool = False,
    drop_duplicates: bool = False,
) -> Trajectories:
    """Read the tracks in a file, in several files, in a DataFrame or in an xarray dataset.

    Files of one agent each are joined into a run. Files of several agents are a run each, over
    the union of their agents, with NaN for those that a run lacks: pass ``missing="absent"`` to
    use runs whose agents differ.

    Parameters
    ----------
    source : path, DataFrame, Dataset, or a list of them
        Tables, arrays, a simulation's frames, or another format that docs/files.md lists.
    dt : float, optional
        Time between frames. It outranks the file's own times or frame rate.
    columns : dict, optional
        Column names for any of "agent", "frame", "time", "date", "run", "part", "confidence",
        "x", "y", "z", "lon" and "lat", where the usual names do not serve. None in place of a
        name turns that role off.
    bodypart : str, optional
        The body part to follow, in place of the centroid of all.
    encoding : str, optional
        The code page of a text file that is not Unicode or Western European.
    variable, axes : str, optional
        The array or sheet to read from a file of several, and an array's axis order, as
        "agent,frame,coord".
    missing : {"skip", "absent"}
        Whether a step that lacks an agent is left out, or used without that agent.
    interpolate : int
        Fill gaps of up to this many frames along straight lines.
    min_coverage : float
        Keep only the agents that are seen in at least this share of the frames.
    box : float or one float for each coordinate, optional
        Side lengths of a periodic box. They outrank the file's own.
    min_confidence : float, optional
        Make gaps of the points to which the tracker gave a lower confidence.
    drop_held : bool
        Make gaps of positions that exactly repeat the one before.
    drop_duplicates : bool
        Where an agent has several positions in a frame, keep one if they are equal, and else none.

    Returns
    -------
    Trajectories
        Agents are sorted by name. ``notes`` says what was skipped, assumed or doubtful; the
        serious notes are also issued as ``ReliabilityWarning``.
    """
    arguments = {name: value for name, value in locals().items() if name != "source"}
    data, notes = read(source, Options(**arguments))
    check_size(next(iter(notes.layouts)), int(data.n_frames.sum()), len(data.agents))
    return _with_notes(data, notes).to_trajectories()


def read_observations(
    source: Source | Iterable[Source], species_column: str | None = None, **options: Any
) -> Observations:
    """Like ``read_trajectories``, with its options, but never laid out as frames by agents.

    ``species_column`` names the column that gives ``labels``. Agents come and go in such films,
    and their fit uses every position, so ``missing`` matters only to ``to_trajectories``.
    """
    options = {"missing": "absent"} | options
    data, notes = read(source, Options(species_column=species_column, **options))
    data = replace(_with_notes(replace(data, missing="absent"), notes), missing=data.missing)
    # A reading keeps its numbers in 32 bits, which a caller's products would overflow.
    run, frame, agent = (each.astype(int) for each in (data.run, data.frame, data.agent))
    return replace(data, run=run, frame=frame, agent=agent)


def _with_notes(data: Observations, notes: Notes) -> Observations:
    report_losses(data, notes)
    for note in filter(notes.is_serious.get, notes.is_serious):
        warnings.warn(note, ReliabilityWarning, stacklevel=3)
    return replace(data, notes=list(notes.is_serious))
