"""The end of a run in which the group has settled for good, at rest or in one steady drift.

Such frames hold only rounding errors. Where they are most of the run they would pass for the usual
motion, and the way there, which holds all the evidence, for errors of tracking.
"""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.data.trajectories import Trajectories

# A group has settled once every agent keeps this near to its final course, as a share of the
# typical agent's greatest distance from it.
_NEAR = 3e-4


def without_settled(data: Trajectories) -> Trajectories:
    """Each run up to where it has settled, if that leaves out at least a quarter of it."""
    runs = [run[: _count_unsettled(run)] for run in data.runs]
    times = data.times and [t[: len(run)] for t, run in zip(data.times, runs, strict=True)]
    return replace(data, runs=runs, times=times)


def _count_unsettled(run: Floats) -> int:
    if (quarter := len(run) // 4) < 3:
        return len(run)
    drift = np.mean(run[-1] - run[-1 - quarter], axis=0) / quarter
    course = run[-1] + drift * np.arange(1 - len(run), 1)[:, None, None]
    offsets = np.nan_to_num(np.abs(run - course).max(axis=2))
    moving = np.flatnonzero(offsets.max(axis=1) > _NEAR * np.median(offsets.max(axis=0)))
    # The last motion needs two more frames for its differences.
    return int(moving[-1]) + 3 if len(moving) and moving[-1] < len(run) - quarter else len(run)
