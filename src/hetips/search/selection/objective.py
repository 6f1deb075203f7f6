"""The joint objective: the residual in units of the noise, plus the cost of the structure."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from hetips.core.sensing.blocks import Block
from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.scores import APPROXIMATE, DECISIVE, LEAST_SHARE, NOTHING_LEFT

# An edge's penalty is 2 log(odds × the pairs that are not yet edges). That is a correction for
# multiple tests, so noise seldom gives an edge anywhere in the graph.
_EDGE_ODDS = 100
# Scores divide differences of sums of squares, which are good to about 1e-15 of the energy.
_RESOLUTION = 3e-15
# An approximate model's errors repeat rather than average out, so an agent's data count as at most
# so many equations, unless an edge would then have to explain a sizeable share of the motion.
MOST_EQUATIONS = 200
# Below this share of the motion, what is left is the error of differencing, not a lack of types.
_NO_RESIDUAL = 1e-10


@dataclass(frozen=True)
class Objective:
    """What is minimised, for one set of regression problems.

    Attributes
    ----------
    n_partners : int
        The number of agents that were recorded together.
    gross_energy : float
        The sum of squares before own motion was taken out, which is what rounding errors follow.
    correlation : float
        Steps for each independent observation; it multiplies the variance of the noise.
    roughness : (K, K) array or None
        The smoothness penalty, where kernels are splines.
    resolution : float
        The share of an agent's energy that the basis may be unable to fit.
    multipliers : (N, N) array or None
        What multiplies each pair's edge cost.
    least_variance : float
        The least that ``variance`` can be, as a share of the energy.
    edges_free : bool
        Whether edges cost nothing, as when they are known.
    """

    sensing: Sensing
    known: Known
    n_partners: int
    gross_energy: float
    correlation: float = 1.0
    roughness: Floats | None = None
    resolution: float = 0.0
    multipliers: Floats | None = None
    least_variance: float = 0.0
    edges_free: bool = False
    # Whether all sources are alike a priori, as the null's surrogates are.
    exchangeable = True

    @property
    def approximate(self) -> bool:
        return self.correlation > APPROXIMATE

    def holding(self, types: Ints) -> "Objective":
        """With these types fixed and no penalty, so that poor kernels do not lose an edge."""
        return replace(self, known=replace(self.known, types=types), edges_free=True)

    def variance(self, residual: float, n_parameters: float) -> float:
        """The noise variance, inflated for correlation: the squares worth one point of score."""
        sensing, n_agents = self.sensing, len(self.sensing.agents)
        floors = [_RESOLUTION * self.gross_energy, self.resolution / n_agents * sensing.energy]
        floors.append(self.least_variance * sensing.energy)
        floors.append(self.model_error(residual) / n_agents)
        return max(self.correlation * sensing.variance(residual, n_parameters), *floors)

    def next_edge_cost(self, types: Ints) -> float:
        return float(self._edge_cost(np.asarray(np.count_nonzero(types[self.sensing.agents]))))

    def _edge_cost(self, n_edges: Ints) -> Floats:
        """The cost of one more edge, when there are ``n_edges`` already."""
        n_agents = self.n_partners
        free = n_agents * (n_agents - 1 - n_edges / len(self.sensing.agents))
        penalised = self.known.support is None and not self.edges_free
        return 2 * np.log(_EDGE_ODDS * (free + 1)) * penalised

    def column_costs(self, block: Block, n_types: int, cost: float) -> Floats:
        """An edge ``cost`` for every source and type, (A, S·Q); infinite where ruled out."""
        allowed = np.repeat(block.real[..., None], n_types, axis=2)
        if self.known.types is not None:
            allowed &= self.known.types[block.pairs][..., None] == np.arange(1, n_types + 1)
        costs = (
            cost if self.multipliers is None else cost * self.multipliers[block.pairs][..., None]
        )
        return np.where(allowed, costs, np.inf).reshape(len(allowed), -1)

    def structure_cost(self, types: Ints) -> float:
        """The cost of the edges, of saying which type each has, and of the types."""
        edges = np.nonzero(types)
        if not (n_edges := len(edges[0])):
            return 0.0
        counts = np.bincount(types[edges])
        counts = counts[counts > 0]
        graph = self._edge_cost(np.arange(n_edges)).sum()
        graph *= 1 if self.multipliers is None else self.multipliers[edges].mean()
        # A type is penalised on top of its kernel's evidence, against the many ways to propose one.
        return float(graph - 2 * counts @ np.log(counts / n_edges) + DECISIVE * len(counts))

    def description_cost(self, types: Ints) -> float:
        """The same, for edges that have already passed the test against all the pairs tried."""
        n_edges = np.count_nonzero(types) * (self.known.support is None)
        guards = 2 * (n_edges * np.log(_EDGE_ODDS) + gammaln(n_edges + 1))
        if n_edges and self.multipliers is not None:
            guards *= min(self.multipliers[types > 0].mean(), 1)
        return float(self.structure_cost(types) - guards)

    def forbidden(self, block: Block, coef: Floats) -> Mask:
        """The sources and types, (A, S·Q), that a constraint rules out under these kernels."""
        return np.zeros((len(block.agents), 1), dtype=bool)

    def first_kernel(self) -> Floats | None:
        """A kernel to start from, if the constraints suggest one."""
        return None

    def model_error(self, residual: float) -> float:
        """The least noise variance, summed over agents, that an approximate model is allowed."""
        explained = self.sensing.energy - residual
        return min(residual / MOST_EQUATIONS, NOTHING_LEFT * explained) * self.approximate

    def surcharge(self, residual: float, n_types: int) -> float:
        """What an inexact model's types must save in residual, beyond their significance.

        It gains a little from splitting any kernel in two. So each type must explain a set share of
        the motion; or, where hardly any residual is left, explain three quarters of that.
        """
        if not (self.approximate or self.resolution):
            return 0.0
        explained = (self.sensing.energy - residual) / len(self.sensing.agents)
        left = max(residual, _NO_RESIDUAL * self.sensing.energy)
        return float(min(n_types * LEAST_SHARE * explained, left * (4**n_types - 1)))
