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
    run's name, and ``apart`` says that other trials are known to be other occasions. ``kinds``
    gives the species by label, and ``joined`` says that each agent came from a source of its own.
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
    apart: bool = False
    kinds: dict[str, str] = field(default_factory=dict)
    joined: bool = False

    @property
    def stamps(self) -> Floats:
        """What puts the entries in order: frame numbers, or else times."""
        stamps = self.times if self.frames is None else self.frames
        assert stamps is not None
        return stamps

    def take(self, entries: Mask | Ints) -> Self:
        if entries.dtype == bool and entries.all():
            return self
        columns = {name: getattr(self, name) for name in _COLUMNS}
        return replace(self, **{n: c[entries] for n, c in columns.items() if c is not None})

    def placed(self, in_no_run: Mask | bool = False) -> Mask:
        """The entries that have a stamp and a run, as all with a position must."""
        unplaced = np.isnan(self.stamps) | in_no_run
        if (lost := unplaced & np.isfinite(self.positions).any(axis=1)).any():
            stamp, entry = "time" if self.frames is None else "frame", int(lost.argmax())
            lacking = stamp if np.isnan(self.stamps[entry]) else "run"
            raise self.error(f"a position has no {lacking}. Fill it in, or delete the row.", entry)
        return ~unplaced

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
