"""What the caller asks of a reading, and the limits that it keeps to."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

ROLES = ("agent", "frame", "time", "run", "x", "y", "z")

MAX_FILE_BYTES = 2 * 10**9
MAX_FRAMES = 10**8
MAX_POSITIONS = 10**8


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_trajectories`` that shape the reading, checked."""

    dt: float | None
    columns: Mapping[str, str | None]
    bodypart: str | None
    encoding: str | None
    variable: str | None
    axes: str | None
    missing: str
    interpolate: int
    min_coverage: float

    def __post_init__(self) -> None:
        if self.dt is not None and not (isinstance(self.dt, Real) and 0 < self.dt < np.inf):
            raise ValueError(f"dt must be a positive number, got {self.dt!r}.")
        if not isinstance(self.columns, Mapping) or not set(self.columns) <= set(ROLES):
            raise ValueError(
                f"Columns can be named for {', '.join(ROLES)}, but got {self.columns!r}."
            )
        if self.missing not in ("skip", "absent"):
            raise ValueError(f'missing must be "skip" or "absent", got {self.missing!r}.')
        if not isinstance(self.interpolate, Integral) or self.interpolate < 0:
            raise ValueError(
                f"interpolate must be a number of frames, 0 or more, got {self.interpolate!r}."
            )
        if not (isinstance(self.min_coverage, Real) and 0 <= self.min_coverage <= 1):
            raise ValueError(f"min_coverage must be from 0 to 1, got {self.min_coverage!r}.")


def check_size(source: str, n_frames: int, n_agents: int) -> None:
    """Refuse a recording before it is laid out in memory, if it is past the limit."""
    if n_frames * n_agents > MAX_POSITIONS:
        raise ValueError(
            f"{source}: {n_frames:,} frames of {n_agents:,} agents are past the limit of "
            f"{MAX_POSITIONS:,} positions. Check that the agents are tracks, not single "
            "detections, or read a part of the recording."
        )
