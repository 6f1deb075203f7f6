"""Times of day, with no date to say when a new day begins."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.readers.notes import Notes
from hetips.readers.recording import Recording, groups

_DAY = 86_400.0


def unwrap_midnight(recording: Recording, notes: Notes) -> Recording:
    """Let times go on past midnight, in step for agents that began on either side of it."""
    written = recording.times
    if written is None or not (recording.calendar and recording.calendar.wraps):
        return recording
    if not np.ptp(written) >= _DAY / 2:
        return recording
    times = written.copy()
    tracks = groups(recording.agents)
    for track in tracks:
        times[track] = _unwrap(times[track])
    if np.array_equal(times, written):
        return recording
    longest = times[max(tracks, key=lambda track: np.ptp(times[track]))]
    shifts = _DAY * np.array([0, 1, -1])
    for track in tracks:
        ends = np.minimum(times[track].max() + shifts, longest.max())
        starts = np.maximum(times[track].min() + shifts, longest.min())
        times[track] += shifts[np.argmax(ends - starts)]
    notes.add("The times of day were taken to run on past midnight.")
    return replace(recording, times=times)


def _unwrap(times: Floats) -> Floats:
    """One agent's times: by the order of its rows or, if they are in none, by the widest gap."""
    steps = np.diff(times)
    back = steps < 0
    if back.any() and np.all(steps[back] <= -_DAY / 2):
        return times + _DAY * np.r_[0, np.cumsum(back)]
    ordered = np.sort(times)
    gaps = np.diff(ordered)
    if gaps.size and gaps.max() > _DAY / 2 and _DAY - np.ptp(times) < gaps.max() / 10:
        return times + _DAY * (times <= ordered[gaps.argmax()])
    return times
