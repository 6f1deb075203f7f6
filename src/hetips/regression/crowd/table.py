"""A crowd's tracks as a long table of observations, with the equation that each of them gives."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.workers import SERIAL, Workers
from hetips.data.observations import Observations
from hetips.data.trajectories import Trajectories
from hetips.model.neighbours import CHUNK, Neighbours, find_neighbours
from hetips.regression.differences import finite_differences
from hetips.regression.residuals import Rows


@dataclass(frozen=True, eq=False)
class LongTable(Rows):
    """One row for each position. A row of weight 0 gives no equation, but acts on its neighbours.

    Attributes
    ----------
    follows : (n,) mask
        Whether the row before is the same agent one frame earlier.
    positions, rates : (d, n) arrays
        The rates are first or second differences, and zero where there is none.
    velocities : (d, n) array, at order 2
        In the step that leads to the position; at the start of a track, in the one that leaves it.
    durations : (n,) array
        As in ``Steps``.
    """

    follows: Mask
    positions: Floats
    rates: Floats
    velocities: Floats | None
    durations: Floats
    box: Floats | None

    def __len__(self) -> int:
        return len(self.agent)

    @property
    def dimension(self) -> int:
        return len(self.positions)

    def neighbours(self, reach: float, workers: Workers = SERIAL) -> Neighbours:
        return find_neighbours(self.positions, self.moment, reach, self.box, workers)

    def opening(self, n_rows: int) -> Ints:
        """The rows of the first frames: about ``n_rows``, but enough frames for a few steps."""
        last = np.searchsorted(np.cumsum(np.bincount(self.moment)), n_rows)
        return np.flatnonzero(self.moment <= max(last, self.moment[self.used].min() + 4))

    def take(self, rows: Ints) -> "LongTable":
        """Only these increasing rows. A step that loses one of its frames is dropped."""
        follows = self.follows[rows] & (np.diff(rows, prepend=-2) == 1)
        weights = self.weights[rows] * (np.roll(follows, -1) & (follows | (self.order == 1)))
        columns = {
            name: values.take(rows, axis=-1)
            for name in ("agent", "moment", "positions", "rates", "velocities", "durations")
            if (values := getattr(self, name)) is not None
        }
        return replace(self, **columns | _linked(follows, weights))


def _linked(follows: Mask, weights: Floats) -> dict[str, Any]:
    """The fields that depend on which rows are consecutive. The filter restarts in each chunk."""
    links = follows & (weights > 0) & np.roll(weights > 0, 1)
    links[::CHUNK] = False
    stretches = np.cumsum(~follows)
    return {"follows": follows, "weights": weights, "links": links, "stretches": stretches}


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
    moment, run = data.moment[by_agent], np.repeat(np.arange(len(data.n_frames)), data.n_frames)
    linked = _linked(follows, weights)
    return LongTable(
        agent=data.agent[by_agent].astype(np.int64),
        moment=moment,
        run=run,
        frame=np.arange(len(run)) - np.searchsorted(run, run),
        continues=np.bincount(moment, linked["links"], len(run)) > 0,
        n_agents=len(data.agents),
        order=order,
        positions=np.ascontiguousarray(positions.T),
        rates=spread(steps.rates, used) * (weights > 0),
        velocities=velocities,
        durations=spread(steps.durations[:, None], used),
        box=data.box,
        **linked,
    )
