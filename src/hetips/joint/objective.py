"""The joint objective: the residual in units of the noise, plus the cost of the structure."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from hetips.arrays import Floats, Ints
from hetips.model.bases import PlacedSplineBasis
from hetips.sensing.blocks import Block
from hetips.sensing.measure import mean_distances
from hetips.sensing.problem import Sensing
from hetips.stages.structure import Known

# An edge costs 2 log(odds · pairs still free), so noise seldom buys one anywhere in the graph.
_EDGE_ODDS = 100
# Charged for each type on top of its kernel's evidence, against the many ways to propose one.
_TYPE_COST = 10.0
# Scores divide differences of sums of squares, which are good to about 1e-15 of the energy.
_RESOLUTION = 1e-13
# Splines placed from data only approximate a kernel, so one unit of score is at least this
# share of an agent's squared velocity.
_SPLINE_RESOLUTION = 1e-8
# Residuals correlated over more steps than this show that the model is only approximate. Its
# errors then repeat rather than average out, so an agent's data count as at most so many
# equations, unless that would make a unit of score more than this share of what is explained.
_APPROXIMATE, _MOST_EQUATIONS, _MOST_SHARE = 1.5, 200, 1e-3
_MOST_REMOTENESS = 3.0
# An inexact model gains a little from splitting any kernel in two. So a kernel that another
# matches to within this share of its energy must cut the residual by this factor to count.
_TWIN_SHARE, _TWIN_HANDICAP = 0.01, 4.0
# And any type must explain this share of one agent's squared velocity. On smooth tracks, where
# wrong types can come that close, halving the residual is enough.
_TYPE_SHARE = 2e-3


@dataclass(frozen=True)
class Objective:
    """What is minimised, for one set of regression problems.

    Attributes
    ----------
    correlation : float
        Steps for each independent observation; it multiplies the variance of the noise.
    uneven : bool
        Whether the noise had to be evened out, another sign of an inexact model.
    ceiling : float
        The most that ``unit`` can be. Without it, a dropped edge would pass for more noise, and
        more noise would drop the next edge.
    edges_free : bool
        Whether edges cost nothing, as when they are known.
    """

    sensing: Sensing
    known: Known
    correlation: float = 1.0
    uneven: bool = False
    ceiling: float = np.inf
    edges_free: bool = False

    @property
    def approximate(self) -> bool:
        return self.correlation > _APPROXIMATE

    @property
    def inexact(self) -> bool:
        return self.approximate or self.uneven

    def holding(self, types: Ints) -> "Objective":
        """With these types fixed and edges free: poor kernels must not cost an edge its place."""
        return replace(self, known=replace(self.known, types=types), edges_free=True)

    def unit(self, residual: float, n_parameters: float) -> float:
        """The sum of squares that is worth one unit of score."""
        sensing, n_agents = self.sensing, len(self.sensing.agents)
        floors = [_RESOLUTION * sensing.energy]
        if isinstance(sensing.sensor.basis, PlacedSplineBasis):
            floors.append(_SPLINE_RESOLUTION * sensing.energy / n_agents)
        if self.approximate:
            explained = sensing.energy - residual
            floors.append(min(residual / _MOST_EQUATIONS, _MOST_SHARE * explained) / n_agents)
        return min(
            max(self.correlation * sensing.variance(residual, n_parameters), *floors), self.ceiling
        )

    def next_edge_cost(self, types: Ints) -> float:
        return float(self._edge_cost(np.asarray(np.count_nonzero(types[self.sensing.agents]))))

    def _edge_cost(self, n_edges: Ints) -> Floats:
        """The cost of one more edge, when there are ``n_edges`` already."""
        n_agents = self.sensing.sensor.steps.n_agents
        free = n_agents * (n_agents - 1 - n_edges / len(self.sensing.agents))
        return (
            2
            * np.log(_EDGE_ODDS * (free + 1))
            * (self.known.support is None and not self.edges_free)
        )

    @cached_property
    def remoteness(self) -> Floats:
        """What multiplies each pair's edge cost, (N, N).

        An approximate model can use a distant agent as a stand-in for a near one that moves with
        it, and the fit cannot tell which is the cause. The nearer is then preferred.
        """
        sensing = self.sensing
        if not self.approximate:
            return np.broadcast_to(1.0, sensing.candidates.shape)
        distances = mean_distances(sensing.sensor.steps, sensing.candidates)
        nearest = np.where(distances > 0, distances, np.inf).min(axis=1, keepdims=True)
        return np.clip(distances / nearest, 1, _MOST_REMOTENESS)

    def column_costs(self, block: Block, n_types: int, cost: float) -> Floats:
        """An edge ``cost`` for every source and type, (A, S·Q); infinite where ruled out."""
        allowed = np.repeat((block.sources != block.agents[:, None])[..., None], n_types, axis=2)
        if self.known.types is not None:
            allowed &= self.known.types[block.pairs][..., None] == np.arange(1, n_types + 1)
        costs = cost * self.remoteness[block.pairs][..., None]
        return np.where(allowed, costs, np.inf).reshape(len(allowed), -1)

    def structure_cost(self, types: Ints) -> float:
        """The cost of the edges, of saying which type each has, and of the types."""
        edges = np.nonzero(types)
        if not (n_edges := len(edges[0])):
            return 0.0
        counts = np.bincount(types[edges])
        counts = counts[counts > 0]
        graph = self._edge_cost(np.arange(n_edges)).sum() * self.remoteness[edges].mean()
        return float(graph - 2 * counts @ np.log(counts / n_edges) + _TYPE_COST * len(counts))

    def surcharge(self, residual: float, fixed: Floats, coef: Floats) -> float:
        """What an inexact model's types must save in residual, beyond their significance."""
        if not (self.inexact or isinstance(self.sensing.sensor.basis, PlacedSplineBasis)):
            return 0.0
        n_types = n_distinct = coef.shape[1]
        if self.known.graph is None:
            losses, energies = merging_losses(fixed, coef)
            n_distinct = connected_components(losses < _TWIN_SHARE * energies[:, None])[0]
        least = (
            self.inexact * n_types * _TYPE_SHARE * self.sensing.energy / len(self.sensing.agents)
        )
        if self.approximate:
            least = min(least, residual * (2**n_types - 1))
        return float(residual * (_TWIN_HANDICAP ** (n_types - n_distinct) - 1) + least)

    @cached_property
    def roughness(self) -> Floats | None:
        """The matrix of the smoothness penalty in whitened coordinates, for a spline basis."""
        sensor = self.sensing.sensor
        if (differences := sensor.basis.differences) is None:
            return None
        whitened = differences @ sensor.whitening.to_basis
        return whitened.T @ whitened


def merging_losses(fixed: Floats, coef: Floats) -> tuple[Floats, Floats]:
    """The rise in residual, at ``[q, p]``, if type q took kernel p; and each type's energy.

    Kernels are compared only where type q has data, and up to a positive scale.
    """
    size, n_types = coef.shape
    index = np.arange(n_types)
    products = coef.T @ fixed.reshape(n_types, size, n_types, size)[index, :, index] @ coef
    energies = products[index, index, index]
    squares = np.maximum(np.einsum("qpp->qp", products), 1e-200)
    losses = energies[:, None] - np.maximum(products[index, index], 0) ** 2 / squares
    np.fill_diagonal(losses, np.inf)
    return losses, energies
