"""Steps too long to be motion: swapped identities, joined runs, or an undeclared box."""

import numpy as np
import pandas as pd

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.observations import Observations
from hetips.data.phrases import count, option
from hetips.data.verdict import Diagnostic

# A jump is this many times faster than nine steps in ten, and than its agent's nearby steps.
_OVER_MOST = 4
_OVER_NEARBY = 6
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])


def find_jumps(data: Observations) -> Mask:
    """Which of ``data.steps`` are jumps."""
    steps = data.steps
    speeds = data.lengths if data.times is None else data.lengths / np.diff(data.time)[steps]
    if not speeds.any():
        return np.zeros(len(steps), dtype=bool)
    jumps = speeds > _OVER_MOST * np.quantile(speeds[speeds > 0], 0.9, overwrite_input=True)
    if jumps.any():
        fast = np.flatnonzero(jumps)[:, None]
        near = np.clip(fast + _NEARBY, 0, len(steps) - 1)
        ends = np.flatnonzero(~data.same_track)
        other_track = np.searchsorted(ends, steps[near]) != np.searchsorted(ends, steps[fast])
        elsewhere = other_track | (near != fast + _NEARBY)
        usual = np.ma.median(np.ma.masked_array(speeds[near], elsewhere), axis=1)
        jumps[jumps] = speeds[jumps] > _OVER_NEARBY * np.ma.filled(usual, np.inf)
    return jumps


def check_jumps(data: Observations, jumps: Mask) -> list[Diagnostic]:
    """Warn of jumps, by their likely cause. They stay in the data."""
    if not jumps.any():
        return []
    moments, extent = data.moment[data.steps], np.ptp(data.positions, axis=0)
    present, rows, moves = np.bincount(moments), data.steps[jumps], data.moves_at(jumps)
    found: dict[tuple[str, str], list[Ints]] = {}
    for together in pd.Series(rows).groupby(moments[jumps]).indices.values():
        first = rows[together[0]]
        cause = _cause(moves[together], present[data.moment[first]], extent)
        found.setdefault(cause, []).append(first)
    return [
        Diagnostic(
            cause,
            f"Positions jump in {count(len(places), 'step')}, first for "
            f"{data.describe(int(places[0]) + 1)}. {text}",
        )
        for (cause, text), places in found.items()
    ]


def _cause(jumps: Floats, n_present: int, extent: Floats) -> tuple[str, str]:
    """The code for what the jumps in one step look like, and the remedy."""
    if len(jumps) > max(2, n_present / 2):
        text = "Most agents jump at once, as where runs are joined: give each run its own file"
        return "tracking", f"{text}, or its own array."
    swapped = len(jumps) > 1 and np.abs(jumps.sum(axis=0)).max() <= np.abs(jumps).max() / 2
    if not swapped and (np.abs(jumps) > 0.9 * extent).any(axis=1).all():
        return "box", (
            "They cross the whole field. If they are tracking errors or codes for a lost track, "
            "leave those positions empty. If the field is a periodic box, give its side to the "
            f"reader or to hetips.Trajectories: {option('box', float(f'{extent.max():.2g}'))}."
        )
    return "tracking", (
        "These look like identity swaps or tracking errors, and can distort the fit: "
        "correct those positions or leave them empty."
    )
