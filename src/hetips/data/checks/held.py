"""Positions that repeat, because a video repeats a frame or a tracker has lost an agent."""

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.observations import Observations
from hetips.data.phrases import count, option
from hetips.data.verdict import Diagnostic


def check_held(data: Observations) -> tuple[list[Diagnostic], Mask]:
    """Warnings of repeated frames and held positions, and the steps that catch up after them."""
    lengths, texts = data.lengths, []
    catching_up = np.zeros(len(lengths), dtype=bool)
    if lengths.all() or not lengths.any():
        return [], catching_up
    remedy = f"reading with {option('drop_held', True)} makes gaps of them"
    if copies := _count_repeated_frames(data, lengths == 0):
        texts.append(
            f"In {count(copies, 'frame')} every agent is exactly where it was in the frame "
            f"before, as when a video repeats frames. They pass for sudden stops; {remedy}."
        )
    starts, stops = _held_stretches(data, lengths)
    if starts.size:
        texts.append(
            f"Positions are held exactly still for {count(np.sum(stops - starts), 'frame')}, "
            f"first for {data.describe(data.steps[starts[0]] + 1)}, as when a tracker loses an "
            f"agent and repeats its last position. If so, {remedy}."
        )
        catching_up[stops[stops < len(lengths)]] = True
    return [Diagnostic("tracking", text) for text in texts], catching_up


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
