"""Bring agents whose loggers tick at different moments, or rates, onto one clock."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints
from hetips.readers.notes import Notes
from hetips.readers.options import check_size
from hetips.readers.recording import Recording, groups
from hetips.readers.time.clock import JITTER, usual_step


def is_staggered(recording: Recording) -> bool:
    """Whether other agents' times mostly fall between an agent's own.

    Within one source a single such agent is merely often unseen. With its own logger, it is slow.
    """
    frames = pd.factorize(recording.stamps, sort=True)[0]
    order = np.lexsort((frames, recording.agents))
    agents = recording.agents[order]
    own = np.diff(agents) == 0
    skips = pd.Series(np.diff(frames[order])[own] > 1)
    if recording.joined:
        return bool(skips.groupby(agents[1:][own]).mean().max() > 0.5)
    return bool(skips.mean() > 0.5)


def resample(recording: Recording, notes: Notes) -> Recording:
    """Positions at the ticks of a slow logger, along straight lines. A dropped fix stays a gap."""
    recording = recording.take(np.argsort(recording.stamps, kind="stable"))
    times = recording.stamps
    tracks = [t for t in groups(recording.agents) if len(t) > 1]
    steps = np.array([_own_step(times[track]) for track in tracks])
    # Among many agents the very slowest is likely a fragment.
    slow = np.argsort(steps, kind="stable")[int(np.ceil(0.9 * (len(steps) - 1)))]
    step, start = steps[slow], times[tracks[slow][0]]
    check_size(recording.source, int(sum(np.ptp(times[track]) for track in tracks) / step), 1)
    pieces = [_at_ticks((times[t] - start) / step, recording.positions[t], t) for t in tracks]
    ticks, positions, entries = map(np.concatenate, zip(*pieces, strict=True))
    notes.add(
        "The agents were not recorded at the same moments, so their positions were interpolated "
        f"onto one clock, with steps of {f'{step:.4g} {recording.time_unit}'.strip()}.",
        serious=True,
    )
    return replace(recording.take(entries), times=start + step * ticks, positions=positions)


def _own_step(times: Floats) -> float:
    """The mean of the single steps, which jitter and rounding do not move."""
    steps = np.diff(times)
    return float(f"{steps[steps < 1.49 * usual_step(times)].mean():.6g}")


def _at_ticks(times: Floats, positions: Floats, entries: Ints) -> tuple[Floats, Floats, Ints]:
    """The whole numbers that ``times`` hit or closely enclose, with positions and entries."""
    ticks = np.arange(np.ceil(times[0] - JITTER), np.floor(times[-1] + JITTER) + 1)
    after = np.clip(np.searchsorted(times, ticks), 1, len(times) - 1)
    span = times[after] - times[after - 1]
    share = (ticks - times[after - 1]) / span
    nearest = after - (share < 0.5)
    hit = np.abs(times[nearest] - ticks) <= JITTER
    between = positions[after - 1] + share[:, None] * (positions[after] - positions[after - 1])
    kept = hit | (span < 1.5)
    placed = np.where(hit[:, None], positions[nearest], between)
    return ticks[kept], placed[kept], entries[nearest][kept]
