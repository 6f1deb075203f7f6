"""Recordings on their clocks, and the joining of them into one set of observations."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints, pieces
from hetips.core.support.exceptions import InputError
from hetips.data.observations import Observations
from hetips.data.phrases import listing, option
from hetips.readers.notes import Notes
from hetips.readers.options import MAX_FRAMES
from hetips.readers.recording import DEGREES, Recording
from hetips.readers.tables.values import natural_order
from hetips.readers.time.clock import JITTER, Clock

# A pause of more frames than this starts a new run, so that it takes no memory.
LONGEST_PAUSE = 1000


@dataclass(frozen=True)
class Run:
    """Entry i of the recording belongs to recorded frame ``frames[i]`` of the clock."""

    recording: Recording
    frames: Ints
    clock: Clock
    time_unit: str


def join(runs: list[Run], notes: Notes) -> Observations:
    """The runs over the union of their agents, matched by name."""
    recordings = [run.recording for run in runs]
    check_alike(recordings)
    _check_time_units(runs)
    agents = sorted({label for each in recordings for label in each.labels}, key=natural_order)
    stretches = [_stretches(run.clock.slots) for run in runs]
    lengths = [sum(map(len, ranges)) for ranges in stretches]
    if not 0 < sum(lengths) <= MAX_FRAMES:
        raise recordings[0].error(
            f"the runs have {sum(lengths):,} frames; the limit is {MAX_FRAMES:,}. "
            "Read a part of the recording."
        )
    dt, even = _common_step(runs, lengths, notes)
    kinds = {label: kind for each in recordings for label, kind in each.kinds.items()}
    timed = zip(runs, stretches, strict=True)
    data = Observations(
        *_columns(runs, stretches, pd.Index(agents)),
        n_frames=np.array([len(stretch) for ranges in stretches for stretch in ranges]),
        dt=dt,
        agents=agents,
        times=None if even else [_times(r.clock, s) for r, ranges in timed for s in ranges],
        time_unit=max(run.time_unit for run in runs),
        length_unit=max(each.length_unit for each in recordings),
        labels=[kinds.get(agent, "") for agent in agents] if kinds else None,
    )
    if data.time_unit == "frame":
        notes.add(
            "No time step is known, so time is in frames and speeds are per frame. Give the time "
            f"between frames to change that, as in {option('dt', 0.04)}.",
            serious=True,
        )
    return _in_box(_without_flat_z(data, notes), recordings)


def check_alike(recordings: list[Recording]) -> None:
    """Refuse to put together positions that do not compare."""
    on_globe = any(each.length_unit == DEGREES for each in recordings)
    lengths = {r.length_unit or "none": r.source for r in recordings if r.length_unit or on_globe}
    _check_one("numbers of coordinates", {r.positions.shape[1]: r.source for r in recordings})
    _check_one("units of length", lengths)
    _check_one("units of time", {r.time_unit: r.source for r in recordings if r.time_unit})


def _check_one(name: str, sources: dict[int, str] | dict[str, str]) -> None:
    if len(sources) > 1:
        found = " and ".join(f"{value} in {source}" for value, source in sources.items())
        raise InputError(f"The sources have different {name}: {found}. Convert them to match.")


def _check_time_units(runs: list[Run]) -> None:
    in_frames = {run.recording.source: run.time_unit == "frame" for run in runs}
    if len(set(in_frames.values())) > 1:
        raise InputError(
            f"Only some runs have times; {listing(s for s in in_frames if in_frames[s])} count "
            f"frames. Give the time between frames, as in {option('dt', 0.04)}."
        )
    _check_one("units of time", {r.time_unit: r.recording.source for r in runs if r.time_unit})


def _common_step(runs: list[Run], lengths: list[int], notes: Notes) -> tuple[float, bool]:
    """The usual step, and whether every step is that long."""
    steps = np.array([run.clock.step for run in runs])
    regular, dt = all(run.clock.times is None for run in runs), float(np.median(steps))
    if regular and np.ptp(steps) <= 2 * JITTER * steps.min():
        return float(f"{np.average(steps, weights=lengths):.12g}"), True
    notes.add(
        f"The runs have time steps from {steps.min():.4g} to {steps.max():.4g}; each keeps its own."
        if regular
        else f"Time steps are uneven, usually {dt:.4g}; each is used with its own length."
    )
    return dt, False


def mean_box(sides: Floats, notes: Notes) -> Floats:
    """One box for the frames' ``sides``, which are infinite between walls."""
    if not np.allclose(sides, sides[0], rtol=1e-3):
        notes.add("The periodic box changes from frame to frame; its mean was used.", serious=True)
    return sides.mean(axis=0)


def _in_box(data: Observations, recordings: list[Recording]) -> Observations:
    walls = np.full(data.positions.shape[1], np.inf)
    first, *others = (walls if r.box is None else r.box[: len(walls)] for r in recordings)
    for recording, box in zip(recordings[1:], others, strict=True):
        if not np.allclose(first, box, rtol=1e-3):
            raise recording.error(
                f"its periodic box is not that of {recordings[0].source}. Fit the two apart."
            )
    if np.isinf(first).all():
        return data
    # No displacement is shorter the other way round a side of three times the extent.
    return replace(
        data, box=np.where(first < np.inf, first, 3 * np.ptp(data.positions, axis=0) + 1)
    )


def _stretches(slots: Ints) -> list[range]:
    """The slots between long pauses. A lone frame makes no step, so it is left out."""
    pieces = np.split(slots, np.flatnonzero(np.diff(slots) > LONGEST_PAUSE) + 1)
    return [range(piece[0], piece[-1] + 1) for piece in pieces if len(piece) > 1]


def _times(clock: Clock, stretch: range) -> Floats:
    stamps = clock.slots * clock.step if clock.times is None else clock.times
    return np.interp(stretch, clock.slots, stamps)


def _columns(
    runs: list[Run], stretches: list[list[range]], agents: pd.Index
) -> tuple[Ints, Ints, Ints, Floats]:
    """Run, frame, agent and position of each sighting, in order. Each stretch becomes a run."""
    size = sum(len(run.frames) for run in runs)
    numbers, frames, owners = (np.empty(size, dtype=np.int32) for _ in range(3))
    positions, first, end = np.empty((size, runs[0].recording.positions.shape[1])), 0, 0
    for run, ranges in zip(runs, stretches, strict=True):
        recording, slots = run.recording, run.clock.slots
        starts, stops = np.array([(-1, -1), *((s.start, s.stop) for s in ranges)], np.int32).T
        stretch = np.searchsorted(starts, slots, side="right").astype(np.int32) - 1
        agent = agents.get_indexer(pd.Index(recording.labels)).astype(np.int32)
        kept = (slots < stops[stretch])[run.frames] & np.isfinite(recording.positions).all(axis=1)
        order = np.lexsort((run.frames, agent[recording.agents], stretch[run.frames]))
        order = order[kept[order]].astype(np.int32)
        for piece in map(order.__getitem__, pieces(len(order))):
            rows, frame = slice(end, end := end + len(piece)), run.frames[piece]
            numbers[rows] = first + stretch[frame] - 1
            frames[rows] = slots[frame] - starts[stretch[frame]]
            owners[rows] = agent[recording.agents[piece]]
            positions[rows] = recording.positions[piece]
        first += len(ranges)
    return numbers[:end], frames[:end], owners[:end], positions[:end]


def _without_flat_z(data: Observations, notes: Notes) -> Observations:
    """Trackers of flat films still write a z."""
    if data.positions.shape[1] != 3 or not data.run.size or np.ptp(data.positions[:, 2]):
        return data
    notes.add("z is the same everywhere and was left out.")
    return replace(data, positions=data.positions[:, :2].copy())
