"""What trackers write when they have lost an agent: a code, or its last position again."""

import numpy as np

from hetips.core.support.arrays import Floats, Mask, pieces
from hetips.data.observations import Observations
from hetips.data.phrases import count, listing
from hetips.readers.notes import Notes

_CODES = (0, -1, -99, -999, -9999, -99999, 999, 9999, 99999)


def at_code(points: Floats) -> Mask:
    """Whether x and y are one of the usual codes for a lost track."""
    if points.shape[-1] < 2:
        return np.zeros(points.shape[:-1], dtype=bool)
    coded = points[..., 0] == points[..., 1]
    coded[coded] = np.isin(points[..., 0][coded], _CODES)
    return coded


def without_codes(data: Observations, notes: Notes) -> Observations:
    """Make gaps of a point such as (0, 0), if agents get there and back only by leaps."""
    coded = at_code(data.positions)
    if not coded.any():
        return data
    speeds = 1 / np.maximum(1, np.diff(data.frame), dtype=np.float32)
    for piece in pieces(len(speeds)):
        speeds[piece] *= np.linalg.norm(data.positions[1:][piece] - data.positions[piece], axis=1)
    ordinary = data.same_track & ~coded[1:] & ~coded[:-1] & (speeds > 0)
    leap = 4 * np.quantile(speeds[ordinary], 0.9) if ordinary.any() else np.inf
    lost = np.zeros_like(coded)
    for code in np.unique(data.positions[coded, 0]) + 0.0:
        there, point = coded & (data.positions[:, 0] == code), f"({code:g}, {code:g})"
        crossings = speeds[data.same_track & (there[1:] != there[:-1])]
        if crossings.size and np.median(crossings) > leap:
            lost |= there
            notes.add(
                f"Made gaps of {count(there.sum(), 'position')} at exactly {point}, which agents "
                "reach only by leaps: it is the tracker's code for a lost agent.",
                serious=True,
            )
        elif not crossings.size and there.sum() > 1:
            notes.add(
                f"Always at exactly {point}: "
                f"{listing(data.agents[agent] for agent in np.unique(data.agent[there]))}. If "
                "that is a code for an agent that was never found, leave those positions empty.",
                serious=True,
            )
    return data.take(~lost)


def without_held(data: Observations, notes: Notes) -> Observations:
    """Make gaps of positions that repeat the one before. An agent that never moves is kept."""
    still = data.lengths == 0
    moves_ever = np.isin(data.agent[data.steps], data.agent[data.steps[~still]])
    kept = np.ones(len(data.run), dtype=bool)
    kept[data.steps[still & moves_ever] + 1] = False
    notes.add(f"Made gaps of {count(np.sum(~kept), 'position')} that only repeat the one before.")
    return data.take(kept)
