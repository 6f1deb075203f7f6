"""Steps too long to be motion: swapped identities, joined runs, or an undeclared box."""

import numpy as np

from hetips.arrays import Floats, Mask
from hetips.model.system import wrap
from hetips.readers.notes import Notes, count, option
from hetips.trajectories import Trajectories

# A jump is this many times faster than nine steps in ten, and than its agent's nearby steps.
_OVER_MOST = 4
_OVER_NEARBY = 6
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])


def report_jumps(data: Trajectories, notes: Notes) -> None:
    """Warn of jumps, by their likely cause. They stay in the data."""
    moves = [wrap(np.diff(run, axis=0), data.box) for run in data.runs]
    speeds = [np.linalg.norm(move, axis=-1) for move in moves]
    if data.times:
        speeds = [s / np.diff(times)[:, None] for s, times in zip(speeds, data.times, strict=True)]
    moving = np.concatenate([speed[speed > 0] for speed in speeds])
    if not moving.size:
        return
    fast = _OVER_MOST * np.quantile(moving, 0.9)
    extent = _extent(data.runs)
    found: dict[str, list[tuple[int, int, int]]] = {}
    for run, (move, speed) in enumerate(zip(moves, speeds, strict=True)):
        jumps = _find_jumps(speed, fast)
        for step in np.flatnonzero(jumps.any(axis=1)).tolist():
            cause = _cause(move[step], jumps[step], extent)
            found.setdefault(cause, []).append((run, step, int(jumps[step].argmax())))
    for cause, places in found.items():
        run, step, agent = places[0]
        within = f"run {run + 1}" if len(data.runs) > 1 else "the recording"
        notes.add(
            f"Positions jump in {count(len(places), 'step')}, first for agent "
            f"{data.agents[agent]!r}, {count(step + 1, 'frame')} into {within}. {cause}",
            serious=True,
        )


def _extent(runs: list[Floats]) -> Floats:
    highest = np.fmax.reduce([np.fmax.reduce(run, axis=(0, 1)) for run in runs])
    return highest - np.fmin.reduce([np.fmin.reduce(run, axis=(0, 1)) for run in runs])


def _find_jumps(speed: Floats, fast: float) -> Mask:
    jumps = speed > fast
    steps, agents = np.nonzero(jumps)
    reach = _NEARBY.max()
    padded = np.pad(speed, ((reach, reach), (0, 0)), constant_values=np.nan)
    nearby = np.ma.masked_invalid(padded[steps[:, None] + reach + _NEARBY, agents[:, None]])
    if steps.size:
        usual = np.ma.filled(np.ma.median(nearby, axis=1), np.inf)
        jumps[steps, agents] = speed[steps, agents] > _OVER_NEARBY * usual
    return jumps


def _cause(moves: Floats, jumping: Mask, extent: Floats) -> str:
    """What the jumps in one step look like, and the remedy."""
    if jumping.sum() > max(2, np.isfinite(moves[:, 0]).sum() / 2):
        return "Most agents jump at once, as where runs are joined: give each run its own file."
    swapped = jumping.sum() > 1 and np.allclose(
        moves[jumping].sum(axis=0), 0, atol=np.abs(moves[jumping]).max() / 2
    )
    if not swapped and (np.abs(moves[jumping]) > 0.9 * extent).any(axis=1).all():
        return (
            "They cross the whole field. If they are tracking errors or codes for a lost track, "
            "leave those positions empty. If the field is a periodic box, give its side, as in "
            f"{option('box', float(f'{extent.max():.2g}'))}."
        )
    return (
        "These look like identity swaps or tracking errors, and can distort the fit: "
        "correct those positions or leave them empty."
    )
