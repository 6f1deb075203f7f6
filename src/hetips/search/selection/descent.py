"""Descent at a fixed number of types: choose the edges, then take a Gauss-Newton step."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from hetips.core.equations import pair_equations, regularize
from hetips.core.sensing.blocks import Block
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.gauss_newton import pin_scales
from hetips.regression.priors import choose_prior
from hetips.regression.scores import MAX_STEPS, NEGLIGIBLE
from hetips.search.selection.linearization import Linearization, linearize
from hetips.search.selection.moves import assign_types, select_edges
from hetips.search.selection.objective import Objective

# A share of the residual so small that the steps after it, which shrink fast, cannot matter.
_STALLED = 3e-4
# Levenberg-Marquardt damping, as a share of the equations with the weights held.
_DAMPING = 1e-4


@dataclass(frozen=True)
class Candidate:
    """A structure whose weights are the best for its kernels.

    Attributes
    ----------
    residual, cost : float
        Its sum of squares, and the rest of its score.
    variance : float
        The sum of squares worth one point of score: the noise variance, were this model right.
    n_parameters : float
        Edges plus the effective number of kernel coefficients.
    penalty : (Q·K, Q·K) array
        The kernels' prior precision.
    surcharge : float
        Added to the residual against other candidates, for types that explain next to nothing.
    linear : Linearization
        Over all blocks.
    """

    structure: Structure
    residual: float
    cost: float
    variance: float
    n_parameters: float
    penalty: Floats
    linear: Linearization
    surcharge: float = 0.0

    @property
    def n_types(self) -> int:
        return self.structure.n_types

    def score(self, variance: float) -> float:
        return self.residual / variance + self.cost

    def advantage_over(self, other: "Candidate") -> float:
        """How much better this scores. The closer fit has the better estimate of the noise."""
        variance = min(self.variance, other.variance)
        misfit = other.residual + other.surcharge - self.residual - self.surcharge
        return float(misfit / variance + other.cost - self.cost)


def descend(
    objective: Objective, types: Ints, coef: Floats, variance: float, rival: Candidate | None = None
) -> Candidate:
    """The local optimum near these types and kernels, starting from a noise ``variance``.

    With a ``rival``, give up as soon as the pace of descent shows that it cannot be caught.
    The variance only falls, since poor kernels would raise it and so shed true edges.
    """
    current = evaluate(objective, types, coef, variance)
    for _ in range(MAX_STEPS):
        previous_variance, variance = variance, min(variance, current.variance)
        coef = _step_kernels(objective, current, variance)
        trial = evaluate(objective, current.structure.types, coef, variance)
        gain = current.score(variance) - trial.score(variance)
        # A falling noise variance raises the kernels' penalty, which is no reason to refuse a step.
        if gain > -NEGLIGIBLE or variance < previous_variance / 2:
            current = trial
        stalled = gain < max(NEGLIGIBLE, _STALLED * current.residual / variance)
        behind = rival.advantage_over(replace(current, surcharge=rival.surcharge)) if rival else 0
        if (stalled and current.variance > 0.95 * variance) or behind > 4 * max(gain, 0) + 20:
            break
    return current


def evaluate(objective: Objective, start: Ints, coef: Floats, variance: float) -> Candidate:
    """Choose edges and weights for these kernels, from the types ``start``, and score them."""
    sensing, known = objective.sensing, objective.known
    graph, types = np.zeros(start.shape), np.zeros(start.shape, dtype=np.int64)
    n_types = coef.shape[1]
    edge_cost = objective.next_edge_cost(start) * variance

    def choose(block: Block) -> Linearization:
        gram, moments = pair_equations(block, coef)
        costs = objective.column_costs(block, n_types, edge_cost)
        costs = np.where(objective.forbidden(block, coef), np.inf, costs)
        own = start[block.pairs].astype(np.int64)
        if known.graph is None:
            weights = select_edges(gram, moments, costs, own)
        else:
            weights = known.graph[block.pairs]
            assign_types(gram, moments, costs, own, weights)
        graph[block.pairs], types[block.pairs] = weights, own
        return linearize(block, gram, weights, own, coef)[0]

    if n_types == 0:
        empty, total = np.zeros((0, 0)), sensing.energy
        flat = Linearization(0, empty, empty, np.zeros(0), [b.moments for b in sensing.blocks])
        own_variance = objective.variance(total, 0)
        return Candidate(Structure(graph, types, coef), total, 0, own_variance, 0, empty, flat)

    linear = reduce(add, sensing.map(choose))
    count = np.bincount(types.ravel(), minlength=n_types + 1)[1:]
    if not (count.all() or known.numbers_types):
        renamed = np.concatenate([[0], np.cumsum(count > 0)])
        return evaluate(objective, renamed[types], coef[:, count > 0], variance)
    residual, learns_weights = max(sensing.energy - linear.explained, 0), known.graph is None
    free = pin_scales(linear.free, linear.fixed, coef) if learns_weights else linear.fixed
    cost, penalty = objective.structure_cost(types), np.zeros_like(free)
    n_parameters = float(count.sum() * learns_weights)
    if known.coef is None:
        prior = choose_prior(free / variance, linear.pull / variance, coef, objective.roughness)
        cost, penalty = cost + prior.cost, prior.precision
        n_parameters += prior.freedom
    return Candidate(
        Structure(graph, types, coef),
        residual,
        cost,
        objective.variance(residual, n_parameters),
        n_parameters,
        penalty,
        replace(linear, free=free),
        objective.surcharge(residual, n_types),
    )


def _step_kernels(objective: Objective, at: Candidate, variance: float) -> Floats:
    coef = at.structure.coef
    if objective.known.coef is not None or not at.n_types:
        return coef
    flat, penalty = coef.T.ravel(), variance * at.penalty
    # The damping shrinks with the residual, so that a nearly exact fit takes full steps.
    damping = min(_DAMPING, at.residual / (objective.sensing.energy or 1))
    matrix = regularize(at.linear.free + damping * at.linear.fixed + penalty)
    moved = coef + np.linalg.solve(matrix, at.linear.pull - penalty @ flat).reshape(coef.T.shape).T
    if objective.known.graph is None:
        moved /= np.linalg.norm(moved, axis=0) + 1e-100
    return moved
