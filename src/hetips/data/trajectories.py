"""Recorded positions, as the readers return them and the estimator takes them."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from hetips.core.support.arrays import Floats, Mask


@dataclass
class Trajectories:
    """Runs of the same agents, with gaps.

    Indexing is over runs, so scikit-learn's splitters work on it: ``data[[0, 2]]`` and
    ``data[:5]`` are ``Trajectories``, and ``data[0]`` is the first run's array.

    Attributes
    ----------
    runs : list of (frames, N, d) arrays
        NaN marks an agent that was not seen in a frame.
    dt : float
        The usual time between frames.
    agents : list of str
        One label for each agent.
    times : list of (frames,) arrays, optional
        Each frame's time, where frames are not all ``dt`` apart.
    box : (d,) array, optional
        Side lengths of a periodic box.
    missing : {"skip", "absent"}
        Whether a step that lacks an agent is left out, or used without that agent.
    time_unit, length_unit : str
        For labels only; empty when unknown.
    notes : list of str
        What reading skipped, assumed or doubts, in plain words.
    """

    runs: list[Floats]
    dt: float
    agents: list[str]
    times: list[Floats] | None = None
    box: Floats | None = None
    missing: Literal["skip", "absent"] = "skip"
    time_unit: str = ""
    length_unit: str = ""
    notes: list[str] = field(default_factory=list)
    # For each run, the frames and agents whose own steps a fit leaves out.
    _idle: list[Mask] | None = field(default=None, repr=False, kw_only=True)

    @property
    def shape(self) -> tuple[int]:
        """The number of runs. scikit-learn would break an object without a shape into a list."""
        return (len(self.runs),)

    def __len__(self) -> int:
        return len(self.runs)

    def __bool__(self) -> bool:
        """True even without runs: ``if data`` asks whether data were given."""
        return True

    def __getitem__(self, runs: Any) -> Any:
        chosen = np.arange(len(self.runs))[runs]
        if not chosen.ndim:
            return self.runs[chosen]
        times = None if self.times is None else [self.times[run] for run in chosen]
        return replace(self, runs=[self.runs[run] for run in chosen], times=times)


def numbered(n_agents: int) -> list[str]:
    """The names of the agents of a bare array."""
    return [str(agent) for agent in range(n_agents)]
