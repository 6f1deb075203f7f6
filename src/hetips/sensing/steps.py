"""What is regressed: a velocity for each agent at each step, and where the agents then were."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.arrays import Floats, Ints, Mask
from hetips.model.system import wrap
from hetips.trajectories import Trajectories


@dataclass(frozen=True)
class Steps:
    """The steps of all runs, end to end.

    Attributes
    ----------
    positions, velocities : (steps, N, d) arrays
        NaN where an agent is absent.
    weights : (steps, N) array
        Multiplies each equation, to even out the noise; 0 where the velocity is unknown.
    run, continues : (steps,) arrays
        The run that each step belongs to, and whether it starts where the one before ended.
    n_skipped : int
        Steps that gaps ruled out.
    window, lead, order
        As given to ``finite_differences``.
    """

    positions: Floats
    velocities: Floats
    weights: Floats
    run: Ints
    continues: Mask
    box: Floats | None = None
    n_skipped: int = 0
    window: int = 1
    lead: float = 0.0
    order: Ints | None = None

    def __len__(self) -> int:
        return len(self.run)

    @property
    def n_agents(self) -> int:
        return int(self.positions.shape[1])

    @property
    def dimension(self) -> int:
        return int(self.positions.shape[2])

    @cached_property
    def coordinates(self) -> Floats:
        """Positions as (N, d, steps), so that loops over time read memory in order."""
        return np.ascontiguousarray(self.positions.transpose(1, 2, 0))

    def targets(self, agent: int, chunk: slice = slice(None)) -> Floats:
        """One agent's weighted velocities as (d, steps), zero where unknown."""
        weights = self.weights[chunk, agent]
        return np.where(weights > 0, self.velocities[chunk, agent].T * weights, 0)

    @cached_property
    def energies(self) -> Floats:
        """Each agent's sum of squared targets."""
        return np.array([np.sum(self.targets(agent) ** 2) for agent in range(self.n_agents)])

    @cached_property
    def n_equations(self) -> Ints:
        """Each agent's number of scalar equations."""
        return self.dimension * np.count_nonzero(self.weights, axis=0)

    def thinned(self, stride: int) -> "Steps":
        """Every ``stride``-th step."""
        if stride == 1:
            return self
        kept = {
            name: getattr(self, name)[::stride]
            for name in ("positions", "velocities", "weights", "run")
        }
        return replace(self, continues=np.zeros(len(kept["run"]), dtype=bool), **kept)

    def reweighted(self, factors: Floats) -> "Steps":
        """The same steps, with weights multiplied by ``factors``; zero leaves a step out."""
        return replace(self, weights=self.weights * factors)


def finite_differences(
    data: Trajectories, window: int = 1, lead: float = 0.0, order: Ints | None = None
) -> Steps:
    """Difference consecutive frames, or consecutive averages of ``window`` frames.

    A step's positions are taken ``lead`` of the way along it: 0 is the paper's forward
    difference and 0.5 the midpoint rule. Agents come out in ``order``, if one is given.
    """
    lengths = np.array([len(run) // window * window for run in data.runs])
    frames = np.concatenate([run[:n] for run, n in zip(data.runs, lengths, strict=True)])
    if order is not None:
        frames = frames[:, order]
    if window > 1:
        groups = frames.reshape(-1, window, *frames.shape[1:])
        frames = groups[:, 0] + wrap(groups - groups[:, :1], data.box).mean(axis=1)
    run = np.repeat(np.arange(len(lengths)), lengths // window)
    starts = np.flatnonzero(run[1:] == run[:-1])
    n_possible = len(starts)

    seen = ~np.isnan(frames).any(axis=-1)
    moved = seen[starts] & seen[starts + 1]
    usable = moved.all(axis=1) if data.missing == "skip" else moved.any(axis=1)
    starts, moved = starts[usable], moved[usable]

    durations = np.full(len(starts), window * data.dt)
    if data.times is not None:
        times = np.concatenate([t[:n] for t, n in zip(data.times, lengths, strict=True)])
        durations = np.diff(times.reshape(-1, window).mean(axis=1))[starts]
    # Time is the innermost axis in memory, so that ``Steps.coordinates`` needs no copy.
    frames = np.ascontiguousarray(frames.transpose(1, 2, 0))
    positions, moves = (frames.take(starts + k, axis=2).transpose(2, 0, 1) for k in (0, 1))
    del frames
    moves -= positions
    moves = wrap(moves, data.box)
    if lead:
        positions += lead * np.nan_to_num(moves)
    moves /= durations[:, None, None]
    # Under diffusion a velocity's variance is σ²/Δt. Very long steps earn no more than double
    # weight, because their differencing error grows instead.
    weights = np.sqrt(np.minimum(durations / (window * data.dt), 2))[:, None] * moved
    n_skipped = n_possible - len(starts)
    continues = np.diff(starts, prepend=-2) == 1
    return Steps(
        positions, moves, weights, run[starts], continues, data.box, n_skipped, window, lead, order
    )
