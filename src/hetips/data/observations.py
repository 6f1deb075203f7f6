"""Tracks as a flat list of positions, whose memory follows the positions that exist."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask, pieces, wrap
from hetips.data.trajectories import Trajectories


@dataclass(frozen=True, eq=False)
class Observations:
    """One row for each observed position, sorted by run, then agent, then frame.

    Attributes
    ----------
    run, frame, agent : (n,) int arrays
        From 0; frames count from the start of their run, and ``agent`` indexes ``agents``.
    positions : (n, d) array
        Without NaN: a gap is a row that is not there.
    n_frames : (runs,) int array
        The length of each run.
    labels : list of str, optional
        What the file calls each agent's kind, such as its species; "" where it does not say.
    dt, agents, times, box, missing, time_unit, length_unit, notes
        As in ``Trajectories``.
    """

    run: Ints
    frame: Ints
    agent: Ints
    positions: Floats
    n_frames: Ints
    dt: float
    agents: list[str]
    times: list[Floats] | None = None
    box: Floats | None = None
    missing: Literal["skip", "absent"] = "skip"
    time_unit: str = ""
    length_unit: str = ""
    notes: list[str] = field(default_factory=list)
    labels: list[str] | None = None
    # The rows whose own steps a fit leaves out.
    _idle: Mask | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def of(cls, data: "Trajectories | Observations") -> "Observations":
        """The flat form of trajectories. Observations are returned as they are."""
        if isinstance(data, Observations):
            return data
        runs = [np.asarray(run, dtype=float) for run in data.runs]
        seen = [np.nonzero(np.isfinite(run).all(axis=-1).T) for run in runs]
        return cls(
            run=np.repeat(np.arange(len(runs)), [len(agents) for agents, _ in seen]),
            frame=np.concatenate([frames for _, frames in seen]),
            agent=np.concatenate([agents for agents, _ in seen]),
            positions=np.concatenate([run[f, a] for run, (a, f) in zip(runs, seen, strict=True)]),
            n_frames=np.array([len(run) for run in runs]),
            **{name: getattr(data, name) for name in _SHARED},
        )

    def to_trajectories(self) -> Trajectories:
        """The arrays of frames by agents, which a film of many short tracks may not fit into."""
        shape = self.n_frames.sum(), len(self.agents), self.positions.shape[1]
        frames = np.full(shape, np.nan)
        frames[self.moment, self.agent] = self.positions
        ends, idle = np.cumsum(self.n_frames)[:-1], None
        runs = np.split(frames, ends)
        if self._idle is not None:
            marks = np.zeros(shape[:2], dtype=bool)
            marks[self.moment, self.agent] = self._idle
            idle = np.split(marks, ends)
        return Trajectories(runs, **{name: getattr(self, name) for name in _SHARED}, _idle=idle)

    def take(self, rows: Mask | Ints) -> Self:
        """Only these rows, with the same runs and agents."""
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def describe(self, row: int) -> str:
        """Whose position a row is, and when, for a message."""
        frame = int(self.frame[row])
        within = f"run {self.run[row] + 1}" if len(self.n_frames) > 1 else "the recording"
        frames = f"{frame:,} frame{'' if frame == 1 else 's'}"
        return f"agent {self.agents[self.agent[row]]!r}, {frames} into {within}"

    def count_steps(self, order: int) -> int:
        """The steps of ``order`` + 1 frames that all agents' tracks would give without gaps."""
        spans = (
            self.frame[np.r_[~self.same_track, True]] - self.frame[np.r_[True, ~self.same_track]]
        )
        return int(np.maximum(spans + 1 - order, 0).sum())

    @cached_property
    def moment(self) -> Ints:
        """Each row's frame, counted through all the runs."""
        starts = np.cumsum(self.n_frames) - self.n_frames
        return starts.astype(self.frame.dtype)[self.run] + self.frame

    @cached_property
    def time(self) -> Floats:
        """Each row's time on the clock of its run."""
        if self.times is None:
            return self.frame * self.dt
        return np.concatenate(self.times)[self.moment]

    @cached_property
    def same_track(self) -> Mask:
        """(n - 1,): whether the next row is of the same agent and run."""
        return (np.diff(self.agent) == 0) & (np.diff(self.run) == 0)

    @cached_property
    def steps(self) -> Ints:
        """The rows whose next row is the same agent one frame later."""
        rows = np.arange(len(self.same_track), dtype=self.frame.dtype)
        return rows[self.same_track & (np.diff(self.frame) == 1)]

    @cached_property
    def moves(self) -> Floats:
        """(len(steps), d): the displacement in each step, the short way round a periodic box."""
        return self.moves_at(slice(None))

    def moves_at(self, steps: Ints | Mask | slice) -> Floats:
        rows = self.steps[steps]
        return wrap(self.positions[rows + 1] - self.positions[rows], self.box)

    @cached_property
    def lengths(self) -> Floats:
        """Of the moves, without the memory for all of them."""
        lengths = np.empty(len(self.steps))
        for piece in pieces(len(lengths)):
            lengths[piece] = np.linalg.norm(self.moves_at(piece), axis=1)
        return lengths


_COLUMNS = ("run", "frame", "agent", "positions")
_SHARED = ("dt", "agents", "times", "box", "missing", "time_unit", "length_unit", "notes")
