"""From a recording's frame numbers and times to a run on a clock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints
from hetips.data.phrases import count, option
from hetips.readers.notes import Notes
from hetips.readers.options import MAX_FRAMES, Options
from hetips.readers.recording import Recording
from hetips.readers.runs import LONGEST_PAUSE, Run
from hetips.readers.time import clock
from hetips.readers.time.duplicates import without_duplicates
from hetips.readers.time.midnight import unwrap_midnight
from hetips.readers.time.resampling import is_staggered, resample


def put_on_clock(recording: Recording, options: Options, notes: Notes) -> Run | None:
    """The run that a recording makes; None if it has a single frame."""
    if options.dt is None or recording.frames is None or recording.joined:
        recording = _choose_stamps(unwrap_midnight(recording, notes), notes)
    if options.dt is not None and recording.frames is not None:
        recording = replace(recording, times=None)
    recording = without_duplicates(recording, options, notes)
    if recording.frames is None:
        recording = _synchronise(recording, notes)
    frames, distinct = pd.factorize(recording.stamps, sort=True)
    if len(distinct) < 2:
        return None
    _check_span(recording, distinct, notes)
    timing = clock.from_stamps(distinct, rounded=recording.frames is None)
    if recording.frames is not None and recording.times is not None:
        timing = _measure(recording, frames, timing)
    # The stamps have done their work, and take much of the memory.
    bare = replace(recording, frames=None, times=None, rows=frames[:0].copy())
    return Run(bare, frames.astype(np.int32), *_set_pace(timing, recording, options.dt, notes))


def _choose_stamps(recording: Recording, notes: Notes) -> Recording:
    """Frame numbers are no clock if each agent counts them from its own start."""
    if recording.frames is None or recording.times is None or np.isnan(recording.times).any():
        return recording
    steps = clock.own_steps(recording.times, recording.agents)
    by_frame = pd.Series(recording.times).groupby(recording.frames)
    spread = (by_frame.max() - by_frame.min()).mean()
    # One camera may take most of a step to scan its frame. Separate loggers have no such excuse.
    if not steps.size or spread < np.median(steps) * (0.25 if recording.joined else 0.75):
        return recording
    notes.add("The agents' frame numbers do not mark the same moments, so their times were used.")
    return replace(recording, frames=None)


def _synchronise(recording: Recording, notes: Notes) -> Recording:
    """Times that the agents share."""
    own = recording.stamps
    shared = replace(recording, times=clock.merge_simultaneous(own, recording.agents))
    if is_staggered(shared):
        return resample(recording, notes)
    if own.size and not np.allclose(shared.stamps - own.min(), own - own.min(), atol=0):
        notes.add("Agents stamped within a quarter of a step were put in the same frame.")
    return shared


def _measure(recording: Recording, frames: Ints, counted: clock.Clock) -> clock.Clock:
    """The clock of the frame numbers, with steps as long as the times say."""
    times = pd.Series(recording.times).groupby(frames).median().to_numpy()
    timed = None if np.isnan(times).any() else clock.with_times(counted, times)
    if timed is None:
        frame = np.argmin(np.diff(times, prepend=-np.inf) > 0)
        raise recording.error(
            "the time is missing or does not advance with the frame. Correct it, or go by the "
            f"frames alone, as with {option('dt', 0.04)}.",
            int(np.argmax(frames == frame)),
        )
    return timed


def _check_span(recording: Recording, distinct: Floats, notes: Notes) -> None:
    """Catch a stray frame number or time before any frames are allocated for it."""
    steps = np.diff(distinct) / clock.usual_step(distinct)
    widest = int(steps.argmax())
    # The stray value is on the side of the gap that has fewer frames.
    stray = distinct[widest + (2 * widest >= len(steps) - 1)]
    entry = int(np.argmax(recording.stamps == stray))
    if steps.sum() > MAX_FRAMES:
        raise recording.error(
            f"the frame or time {stray:.12g} makes the run {steps.sum():.3g} frames "
            f"long, past the limit of {MAX_FRAMES:,}. Correct it, or delete the row.",
            entry,
        )
    if pauses := int(np.sum(np.round(steps) > LONGEST_PAUSE)):
        notes.add(
            f"{recording.source} was split into runs at {count(pauses, 'long pause')}; the "
            f"longest, {steps[widest]:,.0f} frames, is next to {recording.where(entry)}.",
            serious=True,
        )


def _set_pace(
    timing: clock.Clock, recording: Recording, dt: float | None, notes: Notes
) -> tuple[clock.Clock, str]:
    """The clock in its final unit. ``dt`` outranks times, and times a stated frame rate."""
    if recording.times is None:
        if timing.step != 1:
            notes.add(f"Frame numbers go up by {timing.step:g}, so a step lasts that many frames.")
        if dt is not None:
            return timing.scaled(dt), ""
        pace = recording.pace
        return (timing.scaled(pace.step), pace.unit) if pace else (timing, "frame")
    if dt is None:
        # Bare times that go up by 1 count frames. Others may give the rate's step, as in ms.
        if (pace := recording.pace) and recording.time_unit in ("", pace.unit):
            factors = [pace.step] if timing.step == 1 else 1e-3 ** np.arange(4)
            for factor in [1] if recording.time_unit else factors:
                if abs(timing.step * factor / pace.step - 1) < clock.JITTER:
                    return timing.scaled(float(factor)), pace.unit
            outranked = f"outrank the stated step, {pace.step:.3g}"
            notes.add(f"The times, {timing.step:.3g} apart, {outranked}.", serious=True)
        return timing, recording.time_unit
    if abs(timing.step / dt - 1) > clock.JITTER:
        notes.add(f"The given time step, {dt:g}, replaces the table's {timing.step:.3g}.")
    return timing.scaled(dt / timing.step), ""
