"""Two tracks of one agent: they keep far closer than any others, and share their random motion."""

import numpy as np
from scipy.spatial import KDTree

from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.data.observations import Observations
from hetips.data.verdict import Diagnostic

_FRAMES_TRIED = 24
# Copies are within this share of the usual distance to a third agent.
_CLOSE = 0.45
_FEWEST_FRAMES, _MOST_PAIRS = 30, 50


def check_copies(tracks: Observations) -> list[Diagnostic]:
    pairs = [pair for pair, room in _close_pairs(tracks) if _are_one(tracks, pair, room)]
    if not pairs:
        return []
    names = [" and ".join(repr(tracks.agents[k]) for k in pair) for pair in pairs]
    more = f" So do {len(names) - 3:,} more pairs." * (len(names) > 3)
    text = (
        f"Tracks {'; '.join(names[:3])} seem to be one agent, tracked twice: they keep together, "
        f"and differ only by noise.{more} Its influence is split between the two at random. "
        "Remove one track of each such pair."
    )
    return [Diagnostic("duplicate", text)]


def _close_pairs(tracks: Observations) -> list[tuple[Ints, float]]:
    """The pairs that were most often close, with the usual distance to a third agent."""
    moments = np.flatnonzero(np.bincount(tracks.moment) > 2)
    tried = moments[:: 1 + len(moments) // _FRAMES_TRIED]
    rows = np.flatnonzero(np.isin(tracks.moment, tried, kind="table"))
    found, rooms = [np.zeros((0, 2), dtype=int)], []
    for moment in tried:
        present = rows[tracks.moment[rows] == moment]
        points = tracks.positions[present]
        tree = KDTree(points if tracks.box is None else points % tracks.box)
        rooms.append(np.median(tree.query(tree.data, [3])[0]))
        found.append(
            tracks.agent[present][tree.query_pairs(_CLOSE * rooms[-1], output_type="ndarray")]
        )
    pairs, counts = np.unique(np.sort(np.vstack(found)), axis=0, return_counts=True)
    sightings = np.bincount(tracks.agent[rows], minlength=len(tracks.agents))
    shares = counts / sightings[pairs].min(axis=1)
    best = np.argsort(-shares, kind="stable")[:_MOST_PAIRS]
    return [(pair, float(np.median(rooms))) for pair in pairs[best[shares[best] > 0.5]]]


def _are_one(tracks: Observations, pair: Ints, room: float) -> bool:
    """Agents that only cling to each other have a gap that drifts, and jolts of their own."""
    one, other = (np.flatnonzero(tracks.agent == agent) for agent in pair)
    moments, *both = np.intersect1d(tracks.moment[one], tracks.moment[other], True, True)
    one, other = one[both[0]], other[both[1]]
    whole = (moments[3:] - moments[:-3] == 3) & (tracks.run[one[3:]] == tracks.run[one[:-3]])
    if whole.sum() < _FEWEST_FRAMES:
        return False
    gaps = wrap(tracks.positions[one] - tracks.positions[other], tracks.box)
    if np.mean(np.sum(gaps**2, axis=1)) > (_CLOSE * room) ** 2:
        return False

    def jolts(positions: Floats) -> Floats:
        return np.diff(wrap(np.diff(positions, axis=0), tracks.box), 2, axis=0)[whole]

    first, second, apart = jolts(tracks.positions[one]), jolts(tracks.positions[other]), jolts(gaps)
    # A third difference of white noise has 20 times its variance.
    only_noise = np.mean(np.var(gaps, axis=0)) <= 2 * np.mean(apart**2) / 20 + (1e-9 * room) ** 2
    rough = np.vdot(apart[1:], apart[:-1]) < 0
    shared = np.mean(np.sign(first * second)) > max(0.2, 5 / np.sqrt(first.size))
    travels = np.var(tracks.positions[one], axis=0).sum() > 10 * np.var(gaps, axis=0).sum()
    return bool(travels and (only_noise or (rough and shared)))
