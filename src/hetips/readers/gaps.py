"""Agents that go unseen: drop them, bridge their gaps, and report what is lost."""

import numpy as np

from hetips.arrays import Floats, Ints, Mask
from hetips.model.system import wrap
from hetips.readers.notes import Notes, count, listing, option
from hetips.trajectories import Trajectories

_SHORT_GAPS = (2, 5, 10, 25)


def keep_covered(data: Trajectories, min_coverage: float, notes: Notes) -> None:
    """Keep the agents that are seen at all, and in at least ``min_coverage`` of the frames."""
    coverage = _coverage(_seen(data))
    kept = (coverage > 0) & (coverage >= min_coverage)
    if kept.sum() < 2:
        remedy = "Lower min_coverage (--min-coverage)." if min_coverage else "Check the export."
        raise ValueError(
            f"Interactions need two agents or more. The data has {count(len(kept), 'agent')}, "
            f"of which {kept.sum()} can be used. {remedy}"
        )
    if not kept.all():
        agents = np.array(data.agents, dtype=object)
        reason = (
            f"seen in under {100 * min_coverage:g}% of frames" if min_coverage else "never seen"
        )
        notes.add(
            f"Left out {np.sum(~kept):,} of {len(kept):,} agents, {reason}: "
            f"{listing(agents[~kept])}. Their influence on the rest is not accounted for."
        )
        data.agents, data.runs = list(agents[kept]), [run[:, kept] for run in data.runs]


def interpolate(data: Trajectories, longest: int, notes: Notes) -> None:
    """Fill gaps of up to ``longest`` frames along straight lines."""
    filled = 0
    for number, (run, seen) in enumerate(zip(data.runs, _seen(data), strict=True)):
        before, after, fillable = _bridges(seen, longest)
        frames, agents = np.nonzero(fillable)
        before, after = before[fillable], after[fillable]
        times = data.times[number] if data.times else np.arange(len(run))
        share = (times[frames] - times[before]) / (times[after] - times[before])
        start = run[before, agents]
        run[fillable] = start + share[:, None] * wrap(run[after, agents] - start, data.box)
        filled += len(frames)
    notes.add(
        f"Interpolated {count(filled, 'position')} in gaps of up to {count(longest, 'frame')}."
    )


def report_losses(data: Trajectories, notes: Notes) -> None:
    """Say how many steps the gaps cost and, if that is most of them, what would help."""
    seen = _seen(data)
    total = sum(len(run) - 1 for run in seen)
    lost = total - _complete_steps(seen)
    # Frames in which no one is seen, as in a pause, hold no data to lose.
    occupied = sum(np.count_nonzero(run[:-1].any(axis=1)) for run in seen)
    if lost and data.missing == "absent":
        notes.add(
            f"{lost:,} of {total:,} steps lack an agent, which is taken to be absent: "
            "it exerts and feels nothing."
        )
    elif 2 * (total - lost) < occupied:
        sightings = np.concatenate(seen).sum(axis=0)
        rarest = f"{data.agents[sightings.argmin()]!r}, in {count(int(sightings.min()), 'frame')}"
        notes.add(
            f"Most of the data is lost: {lost:,} of {total:,} steps have an agent missing and "
            f"are skipped. The agent seen least is {rarest}. {_remedies(seen, total - lost)}",
            serious=True,
        )
    elif lost:
        notes.add(
            f"Skipped {lost:,} of {total:,} steps, which have an agent missing.", serious=True
        )


def _seen(data: Trajectories) -> list[Mask]:
    return [np.isfinite(run[..., 0]) for run in data.runs]


def _coverage(seen: list[Mask]) -> Floats:
    """Each agent's share of the frames in which anyone is seen."""
    frames = np.concatenate(seen)
    return frames.sum(axis=0) / max(1, frames.any(axis=1).sum())


def _complete_steps(seen: list[Mask]) -> int:
    complete = [np.asarray(run.all(axis=1)) for run in seen]
    return sum(int(np.sum(frames[1:] & frames[:-1])) for frames in complete)


def _bridges(seen: Mask, longest: int) -> tuple[Ints, Ints, Mask]:
    """For each frame and agent: the sightings on either side, and whether to fill it from them."""
    frames = np.arange(len(seen), dtype=np.int32)[:, None]
    before = np.maximum.accumulate(np.where(seen, frames, -1))
    after = np.minimum.accumulate(np.where(seen, frames, len(seen))[::-1])[::-1]
    enclosed = (before >= 0) & (after < len(seen))
    return before, after, ~seen & enclosed & (after - before - 1 <= longest)


def _remedies(seen: list[Mask], usable: int) -> str:
    """Each option that would help, with what it would keep."""
    remedies = []
    bridged = {n: _complete_steps([run | _bridges(run, n)[2] for run in seen]) for n in _SHORT_GAPS}
    longest = next(n for n, steps in bridged.items() if steps >= 0.9 * max(bridged.values()))
    if bridged[longest] > 1.2 * usable:
        remedies.append(f"{option('interpolate', longest)} keeps {count(bridged[longest], 'step')}")
    coverage = _coverage(seen)
    choices = {share: coverage >= share for share in (1, 0.99, 0.95, 0.9, 0.75, 0.5)}
    outcomes = [
        (_complete_steps([run[:, kept] for run in seen]), int(kept.sum()), share)
        for share, kept in choices.items()
    ]
    steps, agents, share = max(outcomes, key=lambda outcome: outcome[0] * (outcome[1] - 1))
    if agents > 1 and steps > 1.2 * usable:
        remedies.append(
            f"{option('min_coverage', share)} keeps {count(steps, 'step')} of {agents:,} agents"
        )
    remedies.append(f"{option('missing', 'absent')} uses whichever agents each step has")
    return f"Instead, {'; '.join(remedies)}."
