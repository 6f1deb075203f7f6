"""Agents that go unseen: drop them, bridge their gaps, and report what is lost."""

from dataclasses import replace
from itertools import compress

import numpy as np

from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.core.support.exceptions import InputError
from hetips.data.observations import Observations
from hetips.data.phrases import count, listing, option
from hetips.readers.notes import Notes

_SHORT_GAPS = (2, 5, 10, 25)
_SPARED = (
    "Unless tracks come and go, a fit of one graph still uses them for the agents that the "
    "missing one does not act on."
)


def keep_covered(data: Observations, min_coverage: float, notes: Notes) -> Observations:
    """Keep the agents that are seen at all, and in at least ``min_coverage`` of the frames."""
    shares = coverage(data)
    kept = (shares > 0) & (shares >= min_coverage)
    if kept.sum() < 2:
        remedy = "Lower min_coverage (--min-coverage)." if min_coverage else "Check the export."
        if len(kept) == 1:
            remedy = "If each agent has a file of its own, pass them all."
        raise InputError(
            f"Interactions need two agents or more. The data has {count(len(kept), 'agent')}, "
            f"of which {kept.sum()} can be used. {remedy}"
        )
    if kept.all():
        return data
    reason = f"seen in under {100 * min_coverage:g}% of frames" if min_coverage else "never seen"
    notes.add(
        f"Left out {np.sum(~kept):,} of {len(kept):,} agents, {reason}: "
        f"{listing(compress(data.agents, ~kept))}. Their influence on the rest "
        "is not accounted for."
    )
    data = data.take(kept[data.agent])
    return replace(
        data,
        agent=(np.cumsum(kept, dtype=np.int32) - 1)[data.agent],
        agents=list(compress(data.agents, kept)),
        labels=data.labels and list(compress(data.labels, kept)),
    )


def interpolate(data: Observations, longest: int, notes: Notes) -> Observations:
    """Fill gaps of up to ``longest`` frames along straight lines."""
    rows, ahead = _bridged(data, longest)
    filled = replace(data.take(rows), frame=data.frame[rows] + ahead)
    new = ahead > 0
    before = rows[new]
    old, now = (data.frame, filled.frame) if data.times is None else (data.time, filled.time)
    share = (now[new] - old[before]) / (old[before + 1] - old[before])
    across = wrap(data.positions[before + 1] - data.positions[before], data.box)
    filled.positions[new] += share[:, None] * across
    notes.add(
        f"Interpolated {count(len(before), 'position')} in gaps of up to {count(longest, 'frame')}."
    )
    return filled


def report_losses(data: Observations, notes: Notes) -> None:
    """Say how many steps the gaps cost and, if that is most of them, what would help."""
    total = int(np.sum(data.n_frames - 1))
    lost = total - complete_steps(data)
    if lost and data.missing == "absent":
        notes.add(
            f"{lost:,} of {total:,} steps lack an agent, which is taken to be absent: "
            "it exerts and feels nothing."
        )
    elif is_mostly_lost(data):
        sightings = np.bincount(data.agent)
        rarest = f"{data.agents[sightings.argmin()]!r}, in {count(int(sightings.min()), 'frame')}"
        notes.add(
            f"Most of the data is lost: {lost:,} of {total:,} steps have an agent missing and "
            f"are skipped. {_SPARED} The agent seen least is {rarest}. "
            f"{_remedies(data, total - lost)}",
            serious=True,
        )
    elif lost:
        notes.add(
            f"Skipped {lost:,} of {total:,} steps, which have an agent missing. {_SPARED}",
            serious=True,
        )


def coverage(data: Observations) -> Floats:
    """Each agent's share of the frames in which anyone is seen."""
    occupied = int(np.count_nonzero(np.bincount(data.moment)))
    return np.bincount(data.agent, minlength=len(data.agents)) / max(1, occupied)


def complete_steps(data: Observations) -> int:
    """The number of steps that have every agent at both ends."""
    return _complete(data, data.moment, len(data.agents))


def is_mostly_lost(data: Observations) -> bool:
    """Frames in which no one is seen, as in a pause, hold no data to lose."""
    starting = data.moment[data.frame < data.n_frames[data.run] - 1]
    return 2 * complete_steps(data) < int(np.count_nonzero(np.bincount(starting)))


def _complete(data: Observations, moments: Ints, n_agents: int) -> int:
    full = np.bincount(moments, minlength=data.n_frames.sum()) == n_agents
    steps = full[1:] & full[:-1]
    steps[np.cumsum(data.n_frames)[:-1] - 1] = False
    return int(steps.sum())


def _bridged(data: Observations, longest: int) -> tuple[Ints, Ints]:
    """For each row once short gaps are filled: the last real row, and the frames since then."""
    spans = np.diff(data.frame)
    repeats = np.append(np.where(data.same_track & (spans <= longest + 1), spans, 1), np.int32(1))
    rows = np.arange(len(repeats), dtype=np.int32).repeat(repeats)
    firsts = np.cumsum(repeats, dtype=np.int32) - repeats
    return rows, np.arange(len(rows), dtype=np.int32) - firsts[rows]


def _remedies(data: Observations, usable: int) -> str:
    """Each option that would help, with what it would keep."""
    remedies, bridged = [], {}
    for frames in _SHORT_GAPS:
        rows, ahead = _bridged(data, frames)
        bridged[frames] = _complete(data, data.moment[rows] + ahead, len(data.agents))
    longest = next(n for n, steps in bridged.items() if steps >= 0.9 * max(bridged.values()))
    if bridged[longest] > 1.2 * usable:
        remedies.append(f"{option('interpolate', longest)} keeps {count(bridged[longest], 'step')}")
    shares = coverage(data)
    choices = {share: shares >= share for share in (1, 0.99, 0.95, 0.9, 0.75, 0.5)}
    outcomes = [
        (_complete(data, data.moment[kept[data.agent]], kept.sum()), int(kept.sum()), share)
        for share, kept in choices.items()
    ]
    steps, agents, share = max(outcomes, key=lambda outcome: outcome[0] * (outcome[1] - 1))
    if agents > 1 and steps > 1.2 * usable:
        remedies.append(
            f"{option('min_coverage', share)} keeps {count(steps, 'step')} of {agents:,} agents"
        )
    remedies.append(f"{option('missing', 'absent')} uses whichever agents each step has")
    return f"Instead, {'; '.join(remedies)}."
