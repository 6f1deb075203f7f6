"""The data of the regression: positions, and the velocities that follow them (Section 2.2)."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hetips.core.support.arrays import Floats


@dataclass(frozen=True)
class Samples:
    """The steps of all runs, end to end: the paper's M·L samples.

    Attributes
    ----------
    positions, rates : (steps, N, d) arrays
        Where the agents were, and the motion to be explained. NaN where an agent is absent.
    weights : (steps, N) array
        Multiplies each equation; 0 where the rate is unknown.
    box : (d,) array, optional
        Side lengths of a periodic box.
    """

    positions: Floats
    rates: Floats
    weights: Floats
    box: Floats | None = field(default=None, kw_only=True)

    @staticmethod
    def of(runs: Floats, dt: float) -> "Samples":
        """Forward differences of runs (M, L + 1, N, d)."""
        shape = -1, *runs.shape[2:]
        rates = (np.diff(runs, axis=1) / dt).reshape(shape)
        return Samples(runs[:, :-1].reshape(shape), rates, np.ones(rates.shape[:2]))

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def n_agents(self) -> int:
        return int(self.positions.shape[1])

    @property
    def dimension(self) -> int:
        return int(self.positions.shape[2])

    @property
    def n_components(self) -> int:
        """Equations in each step of one agent."""
        return self.dimension

    @cached_property
    def coordinates(self) -> Floats:
        """Positions as (N, d, steps), so that loops over time read memory in order."""
        return by_agent(self.positions)

    def position(self, agent: int, chunk: slice = slice(None)) -> Floats:
        """Where forces act on one agent, (d, steps); zero where unknown."""
        return where_known(self.coordinates[agent, :, chunk], self.weights[chunk, agent])

    def observed(self, agent: int) -> Floats:
        """One agent's rates as (components, steps), zero where unknown."""
        return where_known(self.rates[:, agent].T, self.weights[:, agent])


def by_agent(array: Floats) -> Floats:
    return np.ascontiguousarray(array.transpose(1, 2, 0))


def where_known(values: Floats, weights: Floats) -> Floats:
    return np.ascontiguousarray(np.where(weights > 0, values, 0))
