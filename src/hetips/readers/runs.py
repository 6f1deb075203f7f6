"""One run as a source gives it, and the joining of runs into one set of trajectories."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hetips.arrays import Floats, Ints
from hetips.readers.clock import JITTER, Clock
from hetips.readers.notes import Notes, listing, option
from hetips.readers.options import check_size
from hetips.readers.values import natural_order
from hetips.trajectories import Trajectories

# A pause of more frames than this starts a new run, so that it takes no memory.
LONGEST_PAUSE = 1000


@dataclass(frozen=True)
class Run:
    """Agent ``labels[agents[i]]`` is at ``positions[i]`` in recorded frame ``frames[i]``."""

    source: str
    labels: list[str]
    agents: Ints
    frames: Ints
    positions: Floats
    clock: Clock
    time_unit: str = ""
    length_unit: str = ""


def join(runs: list[Run], notes: Notes) -> Trajectories:
    """Lay runs out as arrays over all their agents, matched by name."""
    _check_alike(runs)
    agents = pd.Index(sorted({label for run in runs for label in run.labels}, key=natural_order))
    lengths = [sum(map(len, _stretches(run.clock.slots))) for run in runs]
    check_size(runs[0].source, sum(lengths), len(agents))
    dt, even = _common_step(runs, lengths, notes)
    arrays, times = zip(*(piece for run in runs for piece in _lay_out(run, agents)), strict=True)
    data = Trajectories(
        runs=list(arrays),
        dt=dt,
        agents=list(agents),
        times=None if even else list(times),
        time_unit=max(run.time_unit for run in runs),
        length_unit=max(run.length_unit for run in runs),
    )
    if data.time_unit == "frame":
        notes.add(
            "No time step is known, so time is in frames and speeds are per frame. Give the time "
            f"between frames to change that, as in {option('dt', 0.04)}.",
            serious=True,
        )
    _drop_flat_z(data, notes)
    return data


def _check_alike(runs: list[Run]) -> None:
    properties = {
        "numbers of coordinates": {run.positions.shape[1]: run.source for run in runs},
        "units of length": {run.length_unit: run.source for run in runs if run.length_unit},
        "units of time": {run.time_unit: run.source for run in runs if run.time_unit},
    }
    for name, sources in properties.items():
        if len(sources) > 1:
            found = " and ".join(f"{value} in {source}" for value, source in sources.items())
            raise ValueError(f"The runs have different {name}: {found}. Convert them to match.")
    in_frames = {run.source: run.time_unit == "frame" for run in runs}
    if len(set(in_frames.values())) > 1:
        raise ValueError(
            f"Only some runs have times; {listing(s for s in in_frames if in_frames[s])} count "
            f"frames. Give the time between frames, as in {option('dt', 0.04)}."
        )


def _common_step(runs: list[Run], lengths: list[int], notes: Notes) -> tuple[float, bool]:
    """The usual step, and whether every step is that long."""
    steps = np.array([run.clock.step for run in runs])
    if all(run.clock.times is None for run in runs) and np.ptp(steps) <= 2 * JITTER * steps.min():
        return float(f"{np.average(steps, weights=lengths):.12g}"), True
    dt = float(np.median(steps))
    notes.add(f"Time steps are uneven, usually {dt:.4g}; each is used with its own length.")
    return dt, False


def _stretches(slots: Ints) -> list[range]:
    """The slots between long pauses. A lone frame makes no step, so it is left out."""
    pieces = np.split(slots, np.flatnonzero(np.diff(slots) > LONGEST_PAUSE) + 1)
    return [range(piece[0], piece[-1] + 1) for piece in pieces if len(piece) > 1]


def _lay_out(run: Run, agents: pd.Index) -> list[tuple[Floats, Floats]]:
    """Positions (frames, N, d) and times (frames,) for each stretch of a run."""
    clock = run.clock
    slots, columns = clock.slots[run.frames], agents.get_indexer(pd.Index(run.labels))[run.agents]
    stamps = clock.slots * clock.step if clock.times is None else clock.times
    pieces = []
    for stretch in _stretches(clock.slots):
        inside = (slots >= stretch.start) & (slots < stretch.stop)
        array = np.full((len(stretch), len(agents), run.positions.shape[1]), np.nan)
        array[slots[inside] - stretch.start, columns[inside]] = run.positions[inside]
        array[np.isnan(array).any(axis=-1)] = np.nan
        pieces.append((array, np.interp(stretch, clock.slots, stamps)))
    return pieces


def _drop_flat_z(data: Trajectories, notes: Notes) -> None:
    """Trackers of flat films still write a z."""
    if data.runs[0].shape[-1] != 3:
        return
    heights = np.concatenate([run[..., 2].ravel() for run in data.runs])
    if np.fmin.reduce(heights) == np.fmax.reduce(heights):
        data.runs = [run[..., :2].copy() for run in data.runs]
        notes.add("z is the same everywhere and was left out.")
