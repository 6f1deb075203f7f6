"""Positions far from everything, which would set the scale of knots and fields if they stayed."""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Mask
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic

# A group's radius holds nine positions in ten, and a wild one lies this many radii out.
_USUAL, _FAR = 0.9, 3.0
# It is reached by a leap of more than a radius, and of this many usual steps for each frame.
_LEAP = 10.0
# The group's centre is a median over this many frames, so that a whole frame can be wild too.
_WINDOW = 9
_MOST_NAMED = 3


def find_wild(tracks: Observations) -> Mask:
    """The rows of stretches, far outside the group, that an agent leaps to or from.

    An agent that keeps far from the rest stays, as does one whose departure the frames resolve.
    """
    wild, inner = np.zeros(len(tracks.run), dtype=bool), tracks.same_track
    lengths = np.linalg.norm(np.diff(tracks.positions, axis=0), axis=1) * inner
    speeds = lengths / np.maximum(np.diff(tracks.frame), 1)
    if not speeds.any():
        return wild
    leaps = speeds > _LEAP * (usual := np.quantile(speeds[speeds > 0], _USUAL))
    # A step that the one before or after goes on with is motion, however fast.
    moves = np.diff(tracks.positions, axis=0)
    alike = np.linalg.norm(np.diff(moves, axis=0), axis=1) < np.minimum(lengths[1:], lengths[:-1])
    # So is the fast end of a decay, in which each step is a fraction of the one before.
    onward = np.sum(moves[1:] * moves[:-1], axis=1) > lengths[1:] * lengths[:-1] / 2
    alike |= onward & (np.minimum(speeds[1:], speeds[:-1]) > usual)
    leaps &= ~(np.r_[alike, False] | np.r_[False, alike])
    if not leaps.any():
        return wild
    gaps = tracks.positions - _centres(tracks)
    offsets = np.linalg.norm(gaps, axis=1)
    radius = np.quantile(offsets, _USUAL)
    tracked = pd.Series(offsets).groupby(np.r_[0, np.cumsum(~inner)])
    own_offsets = tracked.transform("quantile", 0.5, interpolation="lower").to_numpy()
    near = offsets <= _FAR * np.maximum(radius, own_offsets)
    if tracks.box is not None:
        # An agent that crosses a wall seems to leap, by up to the box's side.
        near |= (np.abs(gaps) <= tracks.box).all(axis=1)
    stretch = np.r_[0, np.cumsum(~inner | (leaps & (lengths > radius)))]
    return (np.bincount(stretch, near) == 0)[stretch]


def _centres(tracks: Observations) -> Floats:
    """Where the group is, at the time of each row."""
    frames = pd.DataFrame(tracks.positions).groupby([tracks.run, tracks.moment]).median()
    steady = frames.groupby(level=0).rolling(_WINDOW, min_periods=1, center=True).median()
    return steady.to_numpy()[np.unique(tracks.moment, return_inverse=True)[1]]


def without_wild(
    data: Trajectories | Observations,
) -> tuple[Trajectories | Observations, list[Diagnostic]]:
    """The tracks with gaps in place of wild positions, and a warning that names those."""
    tracks = Observations.of(data)
    if not len(rows := np.flatnonzero(wild := find_wild(tracks))):
        return data, []
    named = [_name(tracks, int(row)) for row in rows[:_MOST_NAMED]]
    more = [f"and {len(rows) - len(named):,} more"] * (len(rows) > len(named))
    warning = (
        "Left out as likely tracking errors, for lying far from all others, at the end of a "
        f"leap: the position {'; '.join(named + more)}. Correct them if you can."
    )
    kept = tracks.take(~wild)
    left_out = [Diagnostic("wild", warning, mended=True)]
    return kept if data is tracks else kept.to_trajectories(), left_out


def _name(tracks: Observations, row: int) -> str:
    point = ", ".join(f"{x:g}" for x in tracks.positions[row])
    return f"({point}) for {tracks.describe(row)}"
