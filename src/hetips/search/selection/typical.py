"""Edges too weak to outweigh their penalty, but whose weight is like the others of their type.

The penalty of an edge guards against noise at any weight. Once a type has many edges, they show
which weights occur, and noise seldom imitates one of those.
"""

import numpy as np
from scipy.special import logsumexp

from hetips.core.equations import loadings_of, pair_equations, restrict_to_edges
from hetips.core.sensing.blocks import Block
from hetips.core.support.arrays import Floats
from hetips.search.selection.descent import Candidate, descend
from hetips.search.selection.objective import Objective

# The posterior odds at which such an edge is taken, and the edges that a type needs to judge by.
_ODDS, _FEWEST = 10.0, 10
_LEVELS = (np.arange(32) + 0.5) / 32


def add_typical(objective: Objective, best: Candidate) -> Candidate:
    """The fit with such edges, added one an agent at a time. An inexact model gets none."""
    found, sensing, n_types = best.structure, objective.sensing, best.n_types
    if objective.approximate or objective.known.support is not None or not n_types:
        return best
    by_type = [found.graph[found.types == q + 1] for q in range(n_types)]
    n_free = len(sensing.agents) * (objective.n_partners - 1) - int(np.sum(found.types > 0))
    priors = np.array(
        [np.log(len(w) / max(n_free, 1)) if len(w) >= _FEWEST else -np.inf for w in by_type]
    )
    usual = np.array([np.quantile(w if len(w) else 0, _LEVELS) for w in by_type])
    types = found.types.copy()

    def choose(block: Block) -> None:
        own, shape = found.types[block.pairs], (*block.sources.shape, n_types, 1)
        products, norms = (each.reshape(shape) / best.variance for each in _left_over(block, best))
        gains = usual * (2 * products - usual * norms)
        odds = logsumexp(gains / 2, axis=-1, b=1 / len(_LEVELS)) + priors
        allowed = np.isfinite(objective.column_costs(block, n_types, 1.0)).reshape(odds.shape)
        odds = np.where(allowed & (own == 0)[..., None], odds, -np.inf).reshape(len(own), -1)
        rows = np.flatnonzero(odds.max(axis=1) > np.log(_ODDS))
        slots, kernels = np.divmod(odds[rows].argmax(axis=1), n_types)
        types[block.agents[rows], block.sources[rows, slots]] = kernels + 1

    sensing.map(choose)
    if np.array_equal(types, found.types):
        return best
    trial = descend(objective.holding(types), types, found.coef, best.variance)
    grew = np.count_nonzero(trial.structure.types) > np.count_nonzero(found.types)
    return add_typical(objective, trial) if grew else best


def _left_over(block: Block, best: Candidate) -> tuple[Floats, Floats]:
    """Each column's product with the residual, and its squared norm beyond the present edges'."""
    found, (gram, moments) = best.structure, pair_equations(block, best.structure.coef)
    types = found.types[block.pairs]
    chosen = loadings_of(np.ones(types.shape), types, best.n_types)
    overlaps = np.einsum("asq,asqc->asc", chosen, gram.reshape(*chosen.shape, -1))
    explained = overlaps * np.linalg.solve(restrict_to_edges(gram, types), overlaps)
    products = moments - np.einsum("as,asc->ac", found.graph[block.pairs], overlaps)
    return products, np.maximum(np.einsum("acc->ac", gram) - explained.sum(axis=1), 0)
