"""Frames in which a track does not show its agent's answer: those filled in, and those at rest.

Their equations are left out. The agent still acts on the others from where the track puts it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation, maximum_filter1d

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.observations import Observations
from hetips.data.phrases import some
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic

Tracks = Trajectories | Observations

# A track is straight where it bends by under this share of its larger bends.
_STRAIGHT = 0.03
# It is at rest where, over this many frames, it roams under this share of what it can.
_BOUT, _STILL = 15, 0.2
# The factor by which its pace jumps at the ends of such bouts.
_ABRUPT = 1.7
# Fewer frames than this share do no harm, and a fit needs this share of the steps to be left.
_FEW, _LEAST_LEFT = 0.01, 0.1


def mark_idle(data: Tracks, may_thin: bool, span: int = 2) -> tuple[Tracks, list[Diagnostic]]:
    """The tracks with their idle frames marked, and a warning for each kind.

    If only every so many frames were measured, and ``may_thin``, only those are returned.
    An equation of the fit takes ``span`` frames.
    """
    tracks = Observations.of(data)
    if not len(tracks.steps):
        return data, []
    resting = find_resting(tracks)
    filled = find_filled(tracks, resting)
    if not (idle := resting | filled).any():
        return data, []
    mended, remedy = None, "Fit the frames in which they move, as they were measured."
    if np.mean(~maximum_filter1d(idle, span)[tracks.steps + 1]) > _LEAST_LEFT:
        mended, remedy = replace(tracks, _idle=idle), "Their own steps there were left out."
    elif filled.any() and may_thin and (mended := _measured_frames(tracks, filled)):
        resting, every = resting & False, round(mended.dt / tracks.dt)
        remedy = f"Only one frame in {every} was measured, and only those were fitted."
    warnings = [
        Diagnostic(cause, f"{finding} in {_where(tracks, rows)}. {remedy}", mended is not None)
        for cause, finding, rows in (
            ("resting", "Agents stand still", resting),
            ("smoothed", "Straight lines seem to fill", filled),
        )
        if rows.any()
    ]
    if mended is None:
        return data, warnings
    return mended if data is tracks else mended.to_trajectories(), warnings


def _where(tracks: Observations, rows: Mask) -> str:
    agents = some("agent", (tracks.agents[k] for k in np.unique(tracks.agent[rows])))
    first = tracks.describe(int(rows.argmax()))
    return f"{rows.mean():.0%} of all positions. This concerns {agents}, first {first}"


def _measured_frames(tracks: Observations, filled: Mask) -> Observations | None:
    """Every so many frames of each run, if those are the ones that were not filled in."""
    measured = np.flatnonzero(~filled)
    every, n_runs = int(np.median(np.diff(measured))), len(tracks.n_frames)
    counts = np.bincount(
        (tracks.run * every + tracks.frame % every)[measured], None, n_runs * every
    )
    firsts = counts.reshape(n_runs, every).argmax(axis=1)
    rows = tracks.frame % every == firsts[tracks.run]
    if every < 2 or np.mean(filled[rows]) > 0.1:
        return None
    kept, times = tracks.take(rows), tracks.times
    return replace(
        kept,
        frame=kept.frame // every,
        n_frames=(tracks.n_frames - firsts + every - 1) // every,
        dt=tracks.dt * every,
        times=times and [t[first::every] for t, first in zip(times, firsts, strict=True)],
    )


def find_filled(tracks: Observations, resting: Mask) -> Mask:
    """The rows inside straight stretches, if such stretches end in kinks.

    An agent that really coasts is taken up by a force, or bounces off at the same speed.
    """
    velocities = _by_row(tracks, tracks.moves / np.diff(tracks.time)[tracks.steps, None])
    changes = velocities - np.roll(velocities, 1, axis=0)
    bends = np.linalg.norm(changes, axis=1)
    # Rounding leaves a line with bends of a few units, and a slow track with no larger ones.
    sizes, large = np.abs(changes), _by_agent(tracks, bends, 0.95)
    rounding = np.min(sizes[sizes > 1e-6 * np.nanmax(sizes, initial=0)], initial=np.inf)
    limit = np.clip(2.9 * rounding, _STRAIGHT * large, 4 * _STRAIGHT * large)
    straight, nearly = ((bends <= factor * limit) & ~resting for factor in (1, 2))
    first, last = _stretches(straight)
    # By chance, as many bends or more lie just over the limit as under it.
    if straight.mean() < max(_FEW, 0.6 * nearly.mean()):
        return np.zeros(len(bends), dtype=bool)

    def beyond(values: Floats, offset: int) -> Floats:
        return values.take(np.r_[first - offset, last + offset], axis=0, mode="wrap")

    kink, after, further = (beyond(bends, offset) for offset in (1, 2, 3))
    steady = np.linalg.norm(beyond(changes, 2) - beyond(changes, 3), axis=1) < 0.3 * after
    inside = np.tile(np.maximum.reduceat(np.where(straight, bends, 0), first), 2)
    speeds = np.linalg.norm(velocities, axis=1)
    ahead = speeds.take(np.r_[first - 3, last + 2], mode="wrap")
    bounces = np.isclose(ahead, np.tile(speeds[first], 2), rtol=0.01) & (further < 0.1 * kink)
    taken_up = steady & (kink < 2 * after)
    sharp = (kink > 4 * np.maximum(inside, 2 * rounding)) & ~taken_up & ~bounces
    lengths = np.tile(last + 1 - first, 2)
    clear = np.sum(lengths * sharp) / 2
    needed = max(_FEW * len(bends), np.sum(lengths * np.isfinite(further)) / 4)
    if clear < needed or sharp.sum() < 6:
        return np.zeros(len(bends), dtype=bool)
    # The last copy of a held position ends the stretch, and was not measured either.
    return straight | (np.roll(straight, 1) & (np.roll(speeds, 1) == 0))


def find_resting(tracks: Observations) -> Mask:
    """The rows of bouts in which an agent stays put, if such bouts begin or end abruptly.

    An agent that forces bring to rest, or set going, changes its pace by degrees.
    """
    moves = _by_row(tracks, tracks.moves)
    path = pd.DataFrame(np.cumsum(np.nan_to_num(moves), axis=0) - np.nan_to_num(moves))
    roaming = path.mask(np.isnan(moves)).rolling(_BOUT, center=True).var().sum(axis=1, skipna=False)
    spread = np.sqrt(np.abs(roaming.to_numpy()))
    still = spread < _STILL * _by_agent(tracks, spread, 0.9)
    if not still.any():
        return still
    lengths = np.linalg.norm(moves, axis=1)
    floor = 0.1 * np.mean(lengths[tracks.steps])
    # Each still row is the middle of a window, which is taken too, up to any real step.
    quiet = lengths < 4 * np.median(lengths[still]) + floor
    still = binary_dilation(still & quiet, iterations=_BOUT // 2, mask=quiet)
    first, last = _stretches(still)

    def paces(ends: Ints, outward: int) -> Floats:
        """Logs of the pace, twice on either side of each end, from the inside out."""
        near = moves.take(ends[:, None] + outward * np.arange(-8, 9), axis=0, mode="wrap")
        near = near[np.isfinite(near).all(axis=(1, 2))]
        means = near[:, np.add.outer([0, 4, 10, 14], range(3))].mean(axis=2)
        return np.log(np.linalg.norm(means, axis=-1) + floor)

    def is_abrupt(logs: Floats) -> bool:
        inner, across, outer = np.diff(logs, axis=1).T
        jump = across.mean() - abs(inner.mean()) - abs(outer.mean())
        return bool(jump - 2 * across.std(ddof=1) / np.sqrt(len(logs)) > np.log(_ABRUPT))

    # Agents that settle for good have most likely found their equilibrium.
    sides = paces(first, -1), paces(last, 1)
    # Bouts of little more than a window are the turning points of a swing.
    long = still.mean() > 3 * _FEW and np.mean(last - first) > 1.5 * _BOUT
    rests = long and min(map(len, sides)) > 3 and any(map(is_abrupt, sides))
    company = pd.Series(still).groupby(tracks.moment).transform("mean")[still].mean()
    if rests and company > (1 + still.mean()) / 2:
        # When most pause at once and are jostled as before, it is a stimulus that has paused.
        apart = moves - pd.DataFrame(moves).groupby(tracks.moment).transform("mean").to_numpy()
        jolts = np.linalg.norm(np.diff(apart, axis=0, append=np.nan), axis=1)
        rests = _ABRUPT * np.nanmedian(jolts[still]) < np.nanmedian(jolts[~still])
    return still & rests


def _by_row(tracks: Observations, values: Floats) -> Floats:
    """Values of the steps at the rows that start them, and NaN at the others."""
    rows = np.full((len(tracks.run), values.shape[1]), np.nan)
    rows[tracks.steps] = values
    return rows


def _by_agent(tracks: Observations, values: Floats, share: float) -> Floats:
    """For each row, a quantile of the values of its agent in its run."""
    track = np.r_[0, np.cumsum(~tracks.same_track)]
    return pd.Series(values).groupby(track).quantile(share).to_numpy()[track]


def _stretches(rows: Mask) -> tuple[Ints, Ints]:
    """The first and last row of each stretch."""
    edges = np.flatnonzero(np.diff(rows, prepend=False, append=False))
    return edges[::2], edges[1::2] - 1
