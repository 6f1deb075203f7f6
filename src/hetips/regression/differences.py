"""Rates from frames, by first or second differences, for graphs and crowds alike."""

import numpy as np

from hetips.core.sensing.samples import by_agent
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.data.trajectories import Trajectories
from hetips.regression.steps import Steps


def finite_differences(
    data: Trajectories,
    window: int = 1,
    point: float = 0.0,
    ranking: Ints | None = None,
    order: int = 1,
    keep_lost: bool = False,
) -> Steps:
    """Difference consecutive frames, or averages of ``window`` frames, once or twice.

    The state is taken at ``point`` along each step; at order 1 and point 0, this is the paper's
    forward difference. Agents come out in the order of ``ranking``, if one is given. With
    ``keep_lost``, a gap that would be skipped for all agents is left for the fit to skip, for
    those that it touches.
    """
    lengths = np.array([len(run) // window * window for run in data.runs])
    frames = np.concatenate([run[:n] for run, n in zip(data.runs, lengths, strict=True)])
    if ranking is not None:
        frames = frames[:, ranking]
    if window > 1:
        groups = frames.reshape(-1, window, *frames.shape[1:])
        frames = groups[:, 0] + wrap(groups - groups[:, :1], data.box).mean(axis=1)
    run = np.repeat(np.arange(len(lengths)), lengths // window)
    starts = np.flatnonzero(run[order:] == run[:-order])
    n_possible = len(starts)

    seen = ~np.isnan(frames).any(axis=-1)
    moved = np.logical_and.reduce([seen[starts + k] for k in range(order + 1)])
    lost = keep_lost and data.missing == "skip" and not moved.all() and _overlap(moved)
    usable = moved.all(axis=1) if data.missing == "skip" and not lost else moved.any(axis=1)
    starts, moved = starts[usable], moved[usable]

    intervals = np.full(len(frames), window * data.dt)
    if data.times is not None:
        times = np.concatenate([t[:n] for t, n in zip(data.times, lengths, strict=True)])
        intervals = np.diff(times.reshape(-1, window).mean(axis=1))
    # Time is the innermost axis in memory, so that ``Steps.coordinates`` needs no copy.
    frames = by_agent(frames)

    def at(offset: int) -> Floats:
        return frames.take(starts + offset, axis=2).transpose(2, 0, 1)

    def velocity(offset: int) -> Floats:
        return wrap(at(offset + 1) - at(offset), data.box) / intervals[starts + offset, None, None]

    rates, durations, velocities = velocity(order - 1), intervals[starts], None
    if order == 2:
        velocities, durations = velocity(0), (durations + intervals[starts + 1]) / 2
        rates = (rates - velocities) / durations[:, None, None]
        # Accelerations at the level of rounding are set to zero. Their patterns could become edges.
        rounding = 8 * np.spacing(np.nanmax(np.abs(frames), initial=0)) / durations**2
        rates[np.abs(rates) < rounding[:, None, None]] = 0
    # Under diffusion a rate's variance is σ²/Δt. Very long steps get no more than double
    # weight, because their differencing error grows instead.
    weights = np.sqrt(np.minimum(durations / (window * data.dt), 2))[:, None] * moved
    if data._idle is not None:
        idle = np.concatenate([run[:n] for run, n in zip(data._idle, lengths, strict=True)])
        idle = idle[:, slice(None) if ranking is None else ranking]
        idle = idle.reshape(-1, window, idle.shape[1])
        weights *= ~idle[starts[:, None] + np.arange(order + 1)].any(axis=(1, 2))
    steps = Steps(
        positions=at(order - 1),
        rates=rates,
        weights=weights,
        # The velocity before a frame is half of the earlier interval behind it.
        durations=intervals[starts],
        run=run[starts],
        frame=window * (starts + order - 1 - np.searchsorted(run, run[starts])),
        continues=np.diff(starts, prepend=-2) == 1,
        velocities=velocities,
        box=data.box,
        n_skipped=n_possible - len(starts),
        window=window,
        n_lost=int(lost * np.sum(~moved.all(axis=1))),
    )
    return steps.evaluated_at(point) if point else steps


def _overlap(moved: Mask) -> bool:
    """Whether all agents' tracks span some one step. Otherwise they come and go."""
    begun, unfinished = np.cumsum(moved, axis=0) > 0, np.cumsum(moved[::-1], axis=0)[::-1] > 0
    return bool((begun & unfinished).all(axis=1).any())
