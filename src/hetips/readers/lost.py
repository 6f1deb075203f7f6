"""What trackers write when they have lost an agent: a code, or its last position again."""

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask, pieces
from hetips.data.observations import Observations
from hetips.readers.notes import Notes, count, listing, option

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


def report_held(data: Observations, notes: Notes) -> Mask:
    """Warn of repeated frames and held positions. Returns the steps that catch up after them."""
    lengths = data.lengths
    catching_up = np.zeros(len(lengths), dtype=bool)
    if lengths.all() or not lengths.any():
        return catching_up
    remedy = f"{option('drop_held', True)} makes gaps of them"
    if copies := _count_repeated_frames(data, lengths == 0):
        notes.add(
            f"In {count(copies, 'frame')} every agent is exactly where it was in the frame "
            f"before, as when a video repeats frames. They pass for sudden stops; {remedy}.",
            serious=True,
        )
    starts, stops = _held_stretches(data, lengths)
    if starts.size:
        notes.add(
            f"Positions are held exactly still for {count(np.sum(stops - starts), 'frame')}, "
            f"first for {data.describe(data.steps[starts[0]] + 1)}, as when a tracker loses an "
            f"agent and repeats its last position. If so, {remedy}.",
            serious=True,
        )
        catching_up[stops[stops < len(lengths)]] = True
    return catching_up


def _count_repeated_frames(data: Observations, still: Mask) -> int:
    """Steps in which all stand still between steps in which most move, if chance cannot do it."""
    moments, size = data.moment[data.steps] + 1, data.n_frames.sum() + 3
    present, standing = np.bincount(moments, None, size), np.bincount(moments[still], None, size)
    frozen, lively = (present > 1) & (standing == present), standing < present / 2
    copies = frozen & np.roll(lively, 1) & (np.roll(lively, -1) | np.roll(lively, -2))
    chance = standing[~frozen].sum() / max(1, present[~frozen].sum())
    expected = np.sum(chance ** present[present > 1])
    return int(copies.sum()) if copies.sum() > 10 * expected else 0


def _held_stretches(data: Observations, lengths: Floats) -> tuple[Ints, Ints]:
    """The first step, and the one past the last, of each standstill that is not a real rest.

    An agent that rests slows down to the precision of the data first, and leaves at its own pace.
    """
    still, follows = lengths == 0, np.r_[False, np.diff(data.steps) == 1, False]
    continued = np.r_[False, still[:-1] & still[1:], False] & follows
    starts = np.flatnonzero(still & ~continued[:-1])
    stops = np.flatnonzero(still & ~continued[1:]) + 1
    before = lengths[starts - 1] * follows[starts]
    after = lengths.take(stops, mode="clip") * follows[stops]
    least, usual, fast = np.quantile(lengths[~still], [0, 0.5, 0.9], overwrite_input=True)
    stops_dead = (stops - starts > 2) & (before > max(10 * least, usual / 4))
    leaps_on = (stops - starts > 1) & (after > 2.5 * fast)
    return starts[stops_dead | leaps_on], stops[stops_dead | leaps_on]
