"""The steps of a reading, from sources to checked observations."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.checks import check_recording
from hetips.data.observations import Observations
from hetips.data.phrases import column_option
from hetips.readers import gaps, lost
from hetips.readers.geography import project
from hetips.readers.joining import join_agents, join_frames, join_teams
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.recording import Recording
from hetips.readers.runs import Run, join
from hetips.readers.sources import is_xarray, read_source
from hetips.readers.time.timing import put_on_clock


def read(source: object, options: Options) -> tuple[Observations, Notes]:
    """The observations in a source or a list of sources, and what there is to say of them."""
    notes = Notes()
    # Text held by Arrow would reserve a gigabyte of addresses, which a batch job may not have.
    with pd.option_context("mode.string_storage", "python"):
        data = join(_runs(_recordings(source, options, notes), options, notes), notes)
    box = data.box if options.box is None else _box_sides(options.box, data.positions.shape[1])
    data = lost.without_codes(replace(data, missing=options.missing, box=box), notes)
    if options.drop_held:
        data = lost.without_held(data, notes)
    data = project(gaps.keep_covered(data, options.min_coverage, notes), notes)
    if options.interpolate:
        data = gaps.interpolate(data, options.interpolate, notes)
    _check_coordinates(data, notes)
    for warning in check_recording(data):
        notes.add(warning.text, serious=True)
    # A copy is rid of the arrays that the checks left with it.
    return replace(data), notes


def _recordings(source: object, options: Options, notes: Notes) -> list[Recording]:
    single = isinstance(source, str | PathLike | pd.DataFrame) or is_xarray(source)
    sources = list(source) if isinstance(source, Iterable) and not single else [source]
    if not sources:
        raise InputError("There is nothing to read: the list of files is empty.")
    options = replace(options, several=len(sources) > 1)
    recordings = [
        recording
        for number, each in enumerate(sources, start=1)
        for recording in read_source(each, number, options, notes)
    ]
    for recording in recordings:
        if not len(recording.rows):
            raise recording.error("no row has a frame or a time. Check the export.")
        if options.species_column and not recording.kinds:
            raise recording.error(f"no column {options.species_column!r} gives a species.")
    for join_some in (join_frames, join_agents, join_teams):
        recordings = join_some(recordings, notes)
    return recordings


def _runs(recordings: list[Recording], options: Options, notes: Notes) -> list[Run]:
    runs = [run for each in recordings if (run := put_on_clock(each, options, notes))]
    if not runs:
        raise recordings[0].error("no run has two frames, so there is no motion to learn from.")
    if len(runs) < len(recordings):
        notes.add("Runs of a single frame show no motion and were left out.", serious=True)
    return runs


def _check_coordinates(data: Observations, notes: Notes) -> None:
    """Columns that never change are seldom the coordinates."""
    if len(data.steps) < len(data.run) / 10 or data.lengths.any():
        return
    if not np.ptp(data.positions, axis=0).any():
        point = ", ".join(f"{value:g}" for value in data.positions[0])
        raise InputError(
            f"Every position is ({point}), so these are not the coordinates. Name the right "
            f"columns with {column_option('x')}, and likewise y."
        )
    notes.add("Nothing moves. Check that the right columns were read.", serious=True)


def _box_sides(box: ArrayLike, dimension: int) -> Floats:
    sides = np.ravel(box)
    positive = sides.dtype.kind in "fiu" and np.all((sides > 0) & np.isfinite(sides))
    if not positive or len(sides) not in (1, dimension):
        raise InputError(
            f"box must be one positive length, or one for each of the {dimension} coordinates; "
            f"got {box!r}."
        )
    return np.full(dimension, sides, dtype=float)
