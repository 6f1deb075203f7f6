"""What every format is read into: positions with their stamps, before any grid of frames."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.exceptions import InputError

DEGREES = "degrees"


@dataclass(frozen=True)
class Pace:
    """The time from one frame number to the next, as a source states it."""

    step: float
    unit: str = "s"


@dataclass(frozen=True)
class Calendar:
    """What is known of times that were written as dates or as times of day.

    Times are seconds after ``origin``, which keeps their digits for the fractions. ``wraps`` says
    that they start again at midnight, and ``zoned`` whether they name a time zone.
    """

    origin: float = 0.0
    wraps: bool = False
    zoned: bool = False


@dataclass(frozen=True, eq=False)
class Recording:
    """One run of one source. Agent ``labels[agents[i]]`` is at ``positions[i]``, or NaN if unseen.

    It has ``frames``, ``times`` or both. ``place(rows[i])`` tells a user where to find entry i.
    The only label is "" if the source holds one agent and does not name it. ``trial`` is the
    run's name, ``kinds`` gives the species by label, and ``joined`` says that each agent came
    from a source of its own.
    """

    source: str
    labels: list[str]
    agents: Ints
    positions: Floats
    rows: Ints
    place: Callable[[int], str]
    frames: Floats | None = None
    times: Floats | None = None
    time_unit: str = ""
    calendar: Calendar | None = None
    pace: Pace | None = None
    length_unit: str = ""
    box: Floats | None = None
    trial: str = ""
    kinds: dict[str, str] = field(default_factory=dict)
    joined: bool = False

    @property
    def stamps(self) -> Floats:
        """What puts the entries in order: frame numbers, or else times."""
        stamps = self.times if self.frames is None else self.frames
        assert stamps is not None
        return stamps

    def take(self, entries: Mask | Ints) -> Self:
        columns = {name: getattr(self, name) for name in _COLUMNS}
        return replace(self, **{n: c[entries] for n, c in columns.items() if c is not None})

    def where(self, entry: int) -> str:
        return self.place(int(self.rows[entry]))

    def error(self, message: str, entry: int | None = None) -> InputError:
        where = self.source if entry is None else f"{self.source}, {self.where(entry)}"
        return InputError(f"{where}: {message}")


_COLUMNS = ("agents", "positions", "rows", "frames", "times")


def groups(keys: Ints) -> list[Ints]:
    """The entries that have each key, in the order of the keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if keys.size else []
