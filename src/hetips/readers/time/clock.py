"""Place recorded frame numbers or times on a grid of frames."""

from dataclasses import dataclass

import numpy as np

from hetips.core.support.arrays import Floats, Ints

# Among uneven steps, one this many times the usual is a gap and not merely a long step.
_GAP_STEPS = 4
# A clock that stays within this share of a step of a regular one is regular.
JITTER = 0.01


@dataclass(frozen=True)
class Clock:
    """Recorded frame ``i`` is frame ``slots[i]`` of the grid; the slots between were dropped.

    ``times`` holds the recorded frames' times where they are not ``step`` to a slot.
    """

    slots: Ints
    step: float
    times: Floats | None = None

    def scaled(self, factor: float) -> "Clock":
        times = None if self.times is None else self.times * factor
        return Clock(self.slots, self.step * factor, times)


def usual_step(stamps: Floats) -> float:
    """The median step, taking the lower of two so that it is one that occurs."""
    return float(np.quantile(np.diff(stamps), 0.5, method="lower"))


def from_stamps(stamps: Floats, *, rounded: bool) -> Clock:
    """The clock of increasing ``stamps``: times, which may be ``rounded``, or frame numbers."""
    steps, usual = np.diff(stamps), usual_step(stamps)
    # Rounding moves the median off the true step, but not the mean of the single steps.
    mean = steps[steps < 1.49 * usual].mean()
    for guess, resolution in ((usual, 0.0), (mean, _resolution(stamps) if rounded else 0.0)):
        counts = np.round(steps / guess)
        slots = np.r_[0, np.cumsum(counts)].astype(int)
        if counts.min() >= 1 and (step := _regular_step(slots, stamps, resolution)):
            return Clock(slots, step)
    counts = np.where(steps > _GAP_STEPS * usual, np.round(steps / usual), 1)
    return Clock(np.r_[0, np.cumsum(counts)].astype(int), usual, stamps)


def with_times(frames: Clock, times: Floats) -> Clock | None:
    """The frames' clock with its steps measured by ``times``; None if those do not advance."""
    if step := _regular_step(frames.slots, times, _resolution(times)):
        return Clock(frames.slots, step)
    steps = np.diff(times) / np.diff(frames.slots)
    return Clock(frames.slots, float(np.median(steps)), times) if steps.min() > 0 else None


def own_steps(stamps: Floats, agents: Ints) -> Floats:
    """The times from each agent's stamps to its next."""
    order = np.lexsort((stamps, agents))
    steps = np.diff(stamps[order])[np.diff(agents[order]) == 0]
    return steps[steps > 0]


def merge_simultaneous(stamps: Floats, agents: Ints) -> Floats:
    """One time for agents that were stamped a moment apart, as by separate loggers."""
    steps = own_steps(stamps, agents)
    if not steps.size:
        return stamps
    moment = steps.min() / 4
    distinct, index = np.unique(stamps, return_inverse=True)
    starts = np.r_[True, np.diff(distinct) > moment]
    merged = distinct[starts][np.cumsum(starts) - 1]
    return merged[index] if (distinct - merged).max() <= moment else stamps


def _resolution(stamps: Floats) -> float:
    """The last decimal place in use at the end, where significant digits are coarsest."""
    for place in 10.0 ** -np.arange(7):
        multiples = stamps[-100:] / place
        if np.abs(multiples - np.round(multiples)).max() < 1e-3:
            return float(place)
    return 0.0


def _regular_step(slots: Ints, stamps: Floats, resolution: float) -> float | None:
    """The slope of stamps against slots, if rounding explains every departure from the line.

    Each stretch between long gaps has its own offset: a camera resumes at any phase.
    """
    stretch = np.r_[0, np.cumsum(np.diff(slots) > _GAP_STEPS)]
    sizes = np.bincount(stretch)
    x, y = (v - (np.bincount(stretch, v) / sizes)[stretch] for v in (slots, stamps - stamps[0]))
    step = x @ y / (x @ x) if x.any() else 0.0
    if step <= 0 or np.abs(y - step * x).max() > max(0.75 * resolution, JITTER * step):
        return None
    return float(f"{step:.12g}")
