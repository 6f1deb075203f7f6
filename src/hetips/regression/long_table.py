"""A crowd's positions end to end, with the equation that each of them gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.regression.steps import finite_differences

# Rows that are worked on at once. Their features then stay in the cache.
CHUNK = 2000


@dataclass(frozen=True, eq=False)
class LongTable:
    """One row for each position, sorted by agent and then by time.

    Attributes
    ----------
    agent, moment : (n,) int arrays
        Whose position it is, and its frame, counted through all the runs.
    follows : (n,) mask
        Whether the row before is the same agent one frame earlier.
    positions, rates : (d, n) arrays
        The rates are first or second differences, and zero where there is none.
    velocities : (d, n) array, at order 2
        In the step that leads to the position; at the start of a track, in the one that leaves it.
    weights, durations : (n,) arrays
        As in ``Steps``. A row of weight 0 gives no equation, but still acts on its neighbours.
    """

    agent: Ints
    moment: Ints
    follows: Mask
    positions: Floats
    rates: Floats
    velocities: Floats | None
    weights: Floats
    durations: Floats
    n_agents: int
    box: Floats | None

    def __len__(self) -> int:
        return len(self.agent)

    @property
    def dimension(self) -> int:
        return len(self.positions)

    @property
    def order(self) -> int:
        return 1 if self.velocities is None else 2

    @cached_property
    def used(self) -> Mask:
        return self.weights > 0

    @cached_property
    def n_steps(self) -> Ints:
        """How many rows of each agent give an equation."""
        return np.bincount(self.agent[self.used], minlength=self.n_agents)

    @cached_property
    def links(self) -> Mask:
        """Which equations follow on the one before, within a chunk."""
        links = self.follows & self.used & np.roll(self.used, 1)
        links[::CHUNK] = False
        return links

    @cached_property
    def tracks(self) -> Ints:
        """The unbroken track of each row that gives an equation."""
        return np.cumsum(~self.follows)[self.used]

    def opening(self, n_rows: int) -> Ints:
        """The rows of the first frames: about ``n_rows``, but enough frames for a few steps."""
        last = np.searchsorted(np.cumsum(np.bincount(self.moment)), n_rows)
        return np.flatnonzero(self.moment <= max(last, self.moment[self.used].min() + 4))

    def take(self, rows: Ints) -> "LongTable":
        """Only these increasing rows. A step that loses one of its frames is dropped."""
        follows = self.follows[rows] & (np.diff(rows, prepend=-2) == 1)
        whole = np.roll(follows, -1) & (follows | (self.order == 1))
        return replace(
            self,
            agent=self.agent[rows],
            moment=self.moment[rows],
            follows=follows,
            positions=self.positions.take(rows, axis=1),
            rates=self.rates.take(rows, axis=1),
            velocities=None if self.velocities is None else self.velocities.take(rows, axis=1),
            weights=self.weights[rows] * whole,
            durations=self.durations[rows],
        )


def make_table(data: Observations, order: int) -> LongTable:
    """Difference all the tracks as one, with an empty frame at each break."""
    by_agent = np.argsort(data.agent, kind="stable")
    follows = np.isin(by_agent, data.steps + 1, kind="table")
    positions, places = data.positions[by_agent], np.arange(len(follows)) + np.cumsum(~follows)
    frames = np.full((len(follows) + np.sum(~follows) + order, 1, positions.shape[1]), np.nan)
    frames[places, 0] = positions
    times = None
    if data.times is not None:
        intervals = np.full(len(frames), data.dt)
        intervals[places[follows]] = np.diff(data.time[by_agent], prepend=0)[follows]
        times = [np.cumsum(intervals)]
    track = Trajectories([frames], data.dt, [""], times, data.box)

    def spread(values: Floats, rows: Mask) -> Floats:
        whole = np.zeros((*values.shape[2:], len(rows)))
        whole[..., rows] = values[:, 0].T
        return whole

    leaves = np.roll(follows, -1)
    steps, used, velocities = finite_differences(track), leaves, None
    if order == 2:
        velocities = np.where(follows, spread(steps.rates, follows), spread(steps.rates, leaves))
        steps, used = finite_differences(track, order=2), leaves & follows
    weights = spread(steps.weights, used)
    if data._idle is not None:
        idle = data._idle[by_agent]
        weights *= ~(idle | np.roll(idle, -1) | (np.roll(idle, 1) & (order == 2)))
    return LongTable(
        agent=data.agent[by_agent].astype(np.int64),
        moment=data.moment[by_agent],
        follows=follows,
        positions=np.ascontiguousarray(positions.T),
        rates=spread(steps.rates, used) * (weights > 0),
        velocities=velocities,
        weights=weights,
        durations=spread(steps.durations[:, None], used),
        n_agents=len(data.agents),
        box=data.box,
    )
