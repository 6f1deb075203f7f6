"""The one path from a table of any layout to its runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetips.arrays import Floats, Ints
from hetips.readers import clock, values
from hetips.readers.layouts import Layout, find_layout
from hetips.readers.notes import Notes, column_option, count, option
from hetips.readers.options import MAX_FRAMES, Options
from hetips.readers.positions import length_unit, read_positions
from hetips.readers.runs import LONGEST_PAUSE, Run
from hetips.readers.table import Table


@dataclass(frozen=True)
class _Stamps:
    """When each row was recorded. ``order`` is its frame number if ``counted``, else its time."""

    order: Floats
    counted: bool
    times: Floats | None
    unit: str


def read_runs(table: Table, options: Options, notes: Notes) -> list[Run]:
    """The runs in a table, in the order of their names."""
    layout = find_layout(table, options, notes)
    _note_columns(table, layout, notes)
    rows, agents, labels, positions = read_positions(table, layout, notes)
    stamps = _read_stamps(table, layout, options, notes)
    run_of_row = np.zeros(len(table.cells), dtype=int)
    if "run" in layout.roles:
        run_of_row, names = values.labels(table, layout.roles["run"])
        run_of_row += not names  # An empty column divides nothing.

    unplaced = (np.isnan(stamps.order) | (run_of_row < 0))[rows]
    if (lost := unplaced & np.isfinite(positions).any(axis=1)).any():
        row = rows[lost.argmax()]
        lacking = "run" if run_of_row[row] < 0 else "frame" if stamps.counted else "time"
        raise table.error(f"a position has no {lacking}. Fill it in, or delete the row.", row)
    rows, agents, positions = rows[~unplaced], agents[~unplaced], positions[~unplaced]

    runs, unit = [], length_unit(table, layout)
    for _, members in sorted(pd.Series(rows).groupby(run_of_row[rows]).indices.items()):
        frames, timing = _time_run(table, stamps, rows[members], agents[members], labels, notes)
        if timing is None:
            notes.add("Runs of a single frame show no motion and were left out.", serious=True)
            continue
        timing, time_unit = _set_pace(timing, stamps, layout, options.dt, notes)
        located = agents[members], frames, positions[members]
        runs.append(Run(table.source, labels, *located, timing, time_unit, unit))
    if not runs:
        raise table.error("no run has two frames, so there is no motion to learn from.")
    return runs


def _note_columns(table: Table, layout: Layout, notes: Notes) -> None:
    """Say which columns were taken for what, unless their names already do."""
    columns = layout.roles | (layout.points[0] if len(layout.points) == 1 else {})
    taken = [
        f"{role} from {table.names[column]!r}"
        for role, column in columns.items()
        if not table.names[column].lower().startswith((role, "coords"))
    ]
    if taken and table.has_header:
        notes.add(f"Read {', '.join(taken)}.")


def _read_stamps(table: Table, layout: Layout, options: Options, notes: Notes) -> _Stamps:
    roles = layout.roles
    if "frame" not in roles and "time" not in roles:
        return _Stamps(np.arange(len(table.cells), dtype=float), True, None, "")
    if "frame" not in roles:
        times, unit = values.times(table, roles["time"], notes)
        return _Stamps(times, unit == "frame", None, unit)
    frames = values.numbers(table, roles["frame"])
    if "time" not in roles or options.dt is not None:
        return _Stamps(frames, True, None, "")
    times, unit = values.times(table, roles["time"], notes)
    if np.isnan(frames).all():
        return _Stamps(times, False, None, unit)
    repeats_frames = unit == "frame" or (not unit and np.array_equal(times, frames, equal_nan=True))
    return _Stamps(frames, True, None if repeats_frames or np.isnan(times).all() else times, unit)


def _time_run(
    table: Table, stamps: _Stamps, rows: Ints, agents: Ints, labels: list[str], notes: Notes
) -> tuple[Ints, clock.Clock | None]:
    """Each observation's recorded frame, and the clock of those frames."""
    order = stamps.order[rows]
    if not stamps.counted:
        order = clock.merge_simultaneous(order, agents)
        if not np.allclose(order - order.min(), stamps.order[rows] - order.min(), atol=0):
            notes.add("Agents stamped within a quarter of a step were put in the same frame.")
    distinct, first, frames = np.unique(order, return_index=True, return_inverse=True)
    _check_repeats(table, rows, frames, agents, labels)
    if len(distinct) < 2:
        return frames, None
    _check_span(table, distinct, rows[first], notes)
    timing = clock.from_stamps(distinct, rounded=not stamps.counted)
    if stamps.times is None:
        return frames, timing
    times = pd.Series(stamps.times[rows]).groupby(frames).median().to_numpy()
    timed = None if np.isnan(times).any() else clock.with_times(timing, times)
    if timed is None:
        raise table.error(
            "the time is missing or does not advance with the frame. Correct it, or go by the "
            f"frames alone, as with {option('dt', 0.04)}.",
            rows[first][np.argmin(np.diff(times, prepend=-np.inf) > 0)],
        )
    return frames, timed


def _check_repeats(table: Table, rows: Ints, frames: Ints, agents: Ints, labels: list[str]) -> None:
    keys = frames * len(labels) + agents
    repeated = pd.Index(keys).duplicated()
    if repeated.any():
        second = repeated.argmax()
        first = (keys == keys[second]).argmax()
        raise table.error(
            f"duplicate position: agent {labels[agents[first]]!r} already has this frame, on "
            f"{table.place(rows[first])}. Delete one of the two or, if the table holds several "
            f"runs, name their column with {column_option('run')}.",
            rows[second],
        )


def _check_span(table: Table, distinct: Floats, rows: Ints, notes: Notes) -> None:
    """Catch a stray frame number or time before any frames are allocated for it."""
    steps = np.diff(distinct) / clock.usual_step(distinct)
    widest = int(steps.argmax())
    # The stray value is on the side of the gap that has fewer frames.
    stray = widest + (2 * widest >= len(steps) - 1)
    if steps.sum() > MAX_FRAMES:
        raise table.error(
            f"the frame or time {distinct[stray]:.12g} makes the run {steps.sum():.3g} frames "
            f"long, past the limit of {MAX_FRAMES:,}. Correct it, or delete the row.",
            rows[stray],
        )
    if pauses := int(np.sum(np.round(steps) > LONGEST_PAUSE)):
        notes.add(
            f"{table.source} was split into runs at {count(pauses, 'long pause')}; the longest, "
            f"{steps[widest]:,.0f} frames, is next to {table.place(rows[stray])}.",
            serious=True,
        )


def _set_pace(
    timing: clock.Clock, stamps: _Stamps, layout: Layout, dt: float | None, notes: Notes
) -> tuple[clock.Clock, str]:
    """The clock in its final unit. ``dt`` outranks times, and times a stated frame rate."""
    in_frames = stamps.counted and stamps.times is None
    if in_frames and timing.step != 1:
        notes.add(f"Frame numbers go up by {timing.step:g}, so a step lasts that many frames.")
    if dt is None:
        if not in_frames:
            return timing, stamps.unit
        return (
            (timing.scaled(1 / layout.frame_rate), "s") if layout.frame_rate else (timing, "frame")
        )
    if in_frames:
        return timing.scaled(dt), ""
    if abs(timing.step / dt - 1) > clock.JITTER:
        notes.add(f"The given time step, {dt:g}, replaces the table's {timing.step:.3g}.")
    return timing.scaled(dt / timing.step), ""
