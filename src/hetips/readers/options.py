"""What the caller asks of a reading, and the limits that it keeps to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import prod
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.exceptions import InputError

ROLES = ("agent", "frame", "time", "date", "run", "part", "confidence", "x", "y", "z", "lon", "lat")

MAX_FILE_BYTES = 2 * 10**9
MAX_FRAMES = 10**8
MAX_POSITIONS = 10**8
_SPLIT = "Split the recording, or export less of it."


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_trajectories`` and ``read_observations``, checked.

    ``several`` says that there are other sources beside this one, so that it may hold one agent.
    """

    dt: float | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    bodypart: str | None = None
    encoding: str | None = None
    variable: str | None = None
    axes: str | None = None
    missing: Literal["skip", "absent"] = "skip"
    interpolate: int = 0
    min_coverage: float = 0.0
    box: ArrayLike | None = None
    min_confidence: float | None = None
    drop_held: bool = False
    drop_duplicates: bool = False
    species_column: str | None = None
    several: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", self.columns or {})
        if self.dt is not None and not (isinstance(self.dt, Real) and 0 < self.dt < np.inf):
            raise InputError(f"dt must be a positive number, got {self.dt!r}.")
        if not isinstance(self.columns, Mapping) or not set(self.columns) <= set(ROLES):
            raise InputError(
                f"Columns can be named for {', '.join(ROLES)}, but got {self.columns!r}."
            )
        if self.missing not in ("skip", "absent"):
            raise InputError(f'missing must be "skip" or "absent", got {self.missing!r}.')
        if not isinstance(self.interpolate, Integral) or self.interpolate < 0:
            raise InputError(
                f"interpolate must be a number of frames, 0 or more, got {self.interpolate!r}."
            )
        if not (isinstance(self.min_coverage, Real) and 0 <= self.min_coverage <= 1):
            raise InputError(f"min_coverage must be from 0 to 1, got {self.min_coverage!r}.")
        least = self.min_confidence
        if least is not None and not (isinstance(least, Real) and 0 <= least < np.inf):
            raise InputError(f"min_confidence must be a number, 0 or more, got {least!r}.")


def check_limit(source: str, amount: int, limit: int, what: str, remedy: str = _SPLIT) -> None:
    if amount > limit:
        raise InputError(f"{source}: past the limit of {limit:,} {what}. {remedy}")


def check_bytes(source: str, size: int) -> None:
    check_limit(source, size, MAX_FILE_BYTES, "bytes for a file, unpacked")


def check_shape(source: str, shape: tuple[int, ...]) -> None:
    """Refuse an array before it is loaded."""
    check_limit(source, prod(shape), 3 * MAX_POSITIONS, f"numbers, in an array of shape {shape}")


def check_size(source: str, n_frames: int, n_agents: int) -> None:
    """Refuse a recording before it is laid out in memory."""
    what = f"positions, with {n_frames:,} frames of {n_agents:,} agents"
    remedy = (
        "Check that the agents are tracks, not single detections, or read a part of the "
        "recording. `hetips species` takes a film of many short tracks whole."
    )
    check_limit(source, n_frames * n_agents, MAX_POSITIONS, what, remedy)
