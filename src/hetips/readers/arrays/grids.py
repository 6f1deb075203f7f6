"""Positions on a full grid of frames and agents, as arrays hold them, and their recordings."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError
from hetips.data.phrases import option
from hetips.readers.arrays.axes import to_standard_order
from hetips.readers.notes import Notes
from hetips.readers.options import Options
from hetips.readers.recording import Pace, Recording
from hetips.readers.tables import bodies
from hetips.readers.tables.moments import read_stamps
from hetips.readers.tables.names import find_roles
from hetips.readers.tables.table import from_dataframe
from hetips.readers.tables.values import tidy_label


@dataclass(frozen=True)
class Grid:
    """An array with its ``axes``, and what its source says of it. ``scores`` lacks "coord".

    ``stamps`` may hold the frames' times or numbers, named as a table's columns would be.
    """

    source: str
    format: str
    array: Floats
    axes: str
    agents: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    scores: Floats | None = None
    stamps: dict[str, Floats] = field(default_factory=dict)
    pace: Pace | None = None
    length_unit: str = ""


def read_grid(grid: Grid, options: Options, notes: Notes) -> list[Recording]:
    """A recording for each run. Agents and parts without names go by their index, from 0."""
    points = _points(grid, options, notes)
    _, n_frames, n_agents, n_parts, dimension = points.shape
    labels = _names(grid, "agents", grid.agents, n_agents)
    parts = _names(grid, "body parts", grid.parts, n_parts)
    if options.bodypart is not None:
        bodies.check_bodypart(grid.source, parts, str(options.bodypart))
        points = points[:, :, :, [parts.index(str(options.bodypart))]]
        parts = [options.bodypart]
    if dimension == 1 and "coord" not in grid.axes:
        notes.add(
            "The array has one coordinate, so the motion is taken to be along a line. If x and y "
            f"alternate along one axis, use {option('axes', 'frame,agent+xy')}.",
            serious=True,
        )
    notes.layouts[grid.source] = grid.format, {"axes": grid.axes}
    columns = {name: each for name, each in grid.stamps.items() if len(each) == n_frames}
    clock = from_dataframe(pd.DataFrame(columns, pd.RangeIndex(n_frames)), grid.source)
    roles = {r: c for r, c in find_roles(clock.names, {}).items() if r in ("frame", "time")}
    rows, agents = np.indices((n_frames, n_agents), dtype=np.int32).reshape(2, -1)
    stamps = read_stamps(replace(clock, pace=grid.pace), roles, options, notes).at(rows)
    runs = (
        Recording(
            grid.source,
            [""] if n_agents == 1 and options.several else labels,
            agents,
            bodies.centroids(run.reshape(len(rows), len(parts), dimension), parts, agents, notes),
            rows,
            "frame {}".format,
            **stamps._asdict(),
            pace=grid.pace,
            length_unit=grid.length_unit,
            trial=str(number),
        )
        for number, run in enumerate(points)
    )
    return [run.take(run.placed()) for run in runs]


def _points(grid: Grid, options: Options, notes: Notes) -> Floats:
    points = to_standard_order(grid.source, np.asarray(grid.array, dtype=float), grid.axes)
    points = bodies.without_infinite(points, notes)
    if np.isinf(points).any():
        raise InputError(f"{grid.source}: positions must be finite, with NaN for gaps.")
    scores = None
    if grid.scores is not None:
        axes = ",".join(axis for axis in grid.axes.split(",") if axis != "coord")
        scores = to_standard_order(grid.source, grid.scores, axes)[..., 0]
        scores = scores if scores.shape == points.shape[:-1] else None
    return bodies.confident(grid.source, points, scores, options.min_confidence, notes)


def _names(grid: Grid, what: str, names: list[str], number: int) -> list[str]:
    names = [tidy_label(name) for name in names] or [str(index) for index in range(number)]
    if not len(names) == len(set(names)) == number:
        raise InputError(
            f"{grid.source}: its {number} {what} have {len(set(names))} different names. "
            "Give each a name of its own, and export again."
        )
    return names
