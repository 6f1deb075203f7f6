"""The joint objective: the residual in units of the noise, plus the cost of the structure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hetips.arrays import Floats, Ints
from hetips.sensing.blocks import Block
from hetips.sensing.problem import Sensing
from hetips.stages.structure import Known

# An edge costs 2 log(odds · pairs), so that noise alone seldom buys one anywhere in the graph.
_EDGE_ODDS = 30
# Charged for each type on top of its kernel's evidence, against the many ways to propose one.
_TYPE_COST = 10.0
# Scores divide differences of sums of squares, which are good to about 1e-15 of the energy.
_RESOLUTION = 1e-13


@dataclass(frozen=True)
class Objective:
    """What is minimised, for one set of regression problems.

    Attributes
    ----------
    correlation : float
        Steps for each independent observation; it multiplies the variance of the noise.
    tolerance : float
        The share of an agent's squared velocity that counts as one unit of score, at least.
    """

    sensing: Sensing
    known: Known
    correlation: float = 1.0
    tolerance: float = 0.0

    @cached_property
    def edge_cost(self) -> float:
        if self.known.support is not None:
            return 0.0
        n_agents = self.sensing.sensor.steps.n_agents
        return float(2 * np.log(_EDGE_ODDS * n_agents * (n_agents - 1)))

    @cached_property
    def roughness(self) -> Floats | None:
        """The matrix of the smoothness penalty in whitened coordinates, for a spline basis."""
        sensor = self.sensing.sensor
        if (differences := sensor.basis.differences) is None:
            return None
        whitened = differences @ sensor.whitening.to_basis
        return whitened.T @ whitened

    def unit(self, residual: float, n_parameters: float) -> float:
        """The sum of squares that is worth one unit of score."""
        sensing = self.sensing
        least = max(_RESOLUTION, self.tolerance / len(sensing.agents)) * sensing.energy
        return max(self.correlation * sensing.variance(residual, n_parameters), least)

    def column_costs(self, block: Block, n_types: int, cost: float) -> Floats:
        """``cost`` for every source and type, (A, S·Q), but infinite for those ruled out."""
        allowed = np.repeat((block.sources != block.agents[:, None])[..., None], n_types, axis=2)
        if self.known.types is not None:
            allowed &= self.known.types[block.pairs][..., None] == np.arange(1, n_types + 1)
        return np.where(allowed, cost, np.inf).reshape(len(allowed), -1)

    def structure_cost(self, counts: Ints) -> float:
        """The cost of edges, labels and types, given the number of edges of each type."""
        counts = counts[counts > 0]
        labels = -2 * np.sum(counts * np.log(counts / counts.sum()))
        return float(self.edge_cost * counts.sum() + labels + _TYPE_COST * len(counts))
