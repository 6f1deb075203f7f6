"""Recorded positions, as the readers return them and the estimator takes them."""

from dataclasses import dataclass, field
from typing import Literal

from hetips.arrays import Floats


@dataclass
class Trajectories:
    """Runs of the same agents, with gaps.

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
