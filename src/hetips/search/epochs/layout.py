"""Who takes part in which run, and which steps belong to which epoch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.core.structure import Known
from hetips.core.support.arrays import Ints
from hetips.data.trajectories import Trajectories
from hetips.regression.steps import Steps


def seat_agents(data: Trajectories) -> tuple[Trajectories, Ints]:
    """The runs with only their own agents, and which agent has each of their n places, (runs, n).

    Work then follows the number of agents in one run, however many agents there are in all. A spare
    place is -1, and is absent throughout.
    """
    casts = [np.flatnonzero(~np.isnan(run).any(axis=-1).all(axis=0)) for run in data.runs]
    n_places = max(2, *map(len, casts))
    members, runs = np.full((len(casts), n_places), -1), []
    for seats, cast, run in zip(members, casts, data.runs, strict=True):
        seats[: len(cast)] = cast
        seated = np.full((len(run), n_places, run.shape[2]), np.nan)
        seated[:, : len(cast)] = run[:, cast]
        if data.missing == "skip":
            seated[np.isnan(run[:, cast]).any(axis=(1, 2))] = np.nan
        runs.append(seated)
    labels = [
        data.agents[seat[0]] if np.all(seat == seat[0]) else f"number {place + 1} of each run"
        for place, seat in enumerate(members.T)
    ]
    idle = data._idle and [run[:, seats] for run, seats in zip(data._idle, members, strict=True)]
    return replace(data, runs=runs, agents=labels, missing="absent", _idle=idle), members


@dataclass(frozen=True)
class Layout:
    """E epochs, each the steps ``bounds[e]`` to ``bounds[e + 1] - 1``, with its ``members``.

    ``run``, ``start`` and ``stop`` are as in ``Timeline``.
    """

    run: Ints
    start: Ints
    stop: Ints
    bounds: Ints
    members: Ints

    def __len__(self) -> int:
        return len(self.run)

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    def over(self, steps: Steps) -> "Layout":
        """The same epochs, with the bounds that they have among these steps."""
        longest = max(self.stop.max(), steps.frame.max() + 1)
        firsts = np.searchsorted(steps.run * longest + steps.frame, self.run * longest + self.start)
        return replace(self, bounds=np.append(firsts, len(steps)))

    def span(self, epoch: int) -> Ints:
        return np.arange(self.bounds[epoch], self.bounds[epoch + 1])

    def known(self, known: Known, epoch: int) -> Known:
        """What is known of the agents, in the places that they have in an epoch."""
        seats = self.members[epoch]
        graph, types = (
            m if m is None else m[np.ix_(seats, seats)] * np.outer(seats >= 0, seats >= 0)
            for m in (known.graph, known.types)
        )
        return Known(graph, types, known.coef)

    def spread(self, count: int) -> Ints:
        """About ``count`` epochs from first to last, among the longer ones."""
        long = np.flatnonzero(self.lengths >= np.median(self.lengths[self.lengths > 0]) / 2)
        return long[np.unique(np.linspace(0, len(long) - 1, count).round().astype(int))]


def lay_out(steps: Steps, n_frames: Ints, members: Ints, cuts: list[Ints]) -> Layout:
    """Epochs that begin with each run, and at the frames that ``cuts`` lists for each."""
    run = np.repeat(np.arange(len(cuts)), [len(frames) + 1 for frames in cuts])
    start = np.concatenate([[0, *frames] for frames in cuts]).astype(int)
    stop = np.concatenate([[*frames, n] for frames, n in zip(cuts, n_frames, strict=True)])
    return Layout(run, start, stop.astype(int), np.zeros(0, dtype=int), members[run]).over(steps)


def as_one(steps: Steps, n_frames: Ints) -> Layout:
    """All runs as a single epoch of all agents."""
    zero, bounds = np.zeros(1, dtype=int), np.array([0, len(steps)])
    return Layout(zero, zero, n_frames[:1], bounds, np.arange(steps.n_agents)[None])
