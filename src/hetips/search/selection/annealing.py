"""The cold start: an annealed Gibbs sampler over edges, types, weights and kernels.

It needs no low-rank stage, so it works with far fewer equations than Z has unknowns.
"""

import numpy as np

from hetips.core.equations import loadings_of, pair_equations, regularize
from hetips.core.support.arrays import Floats, Ints
from hetips.search.selection.moves import assign_types, sample_edges
from hetips.search.selection.objective import Objective

# The prior on a weight has mean 1 and this deviation; each kernel's scale adapts to it.
WEIGHT_SPREAD = 0.4
_COOLING = 0.85
# A chain whose noise is below this share of the signal's has found the kernels, and stops once it
# no longer improves. Below its square nothing moves any more, and descent is quicker.
_SOLVED = 0.03
# With fewer equations for each pair than this, chains are longer and repeated, until they have
# read so many entries of the Gram matrices.
_AMPLE, _WORK = 12, 1e9
_SWEEPS, _MOST_CHAINS = (50, 500), 4


def effort(objective: Objective) -> tuple[int, int]:
    """How many chains to run at most, and how many sweeps in each."""
    sensing = objective.sensing
    richness = max(sensing.n_equations, 1) / max(int(sensing.candidates.sum()), 1)
    if richness >= _AMPLE:
        return 1, _SWEEPS[0]
    work = np.sum((sensing.candidates.sum(axis=1) * sensing.size) ** 2.0) + 1
    sweeps = int(np.clip(min(_WORK / work, _SWEEPS[0] * (_AMPLE / richness) ** 2), *_SWEEPS))
    return int(np.clip(_WORK / work / sweeps, 1, _MOST_CHAINS)), sweeps


def anneal(
    objective: Objective, n_types: int, rng: np.random.Generator
) -> tuple[Ints, Floats, float]:
    """Types, kernels and the residual at the end of one chain."""
    sensing, known = objective.sensing, objective.known
    n_pairs = max(int(sensing.candidates.sum()), 1)
    mass = n_pairs / 2 if known.graph is None else np.sum(known.graph[sensing.agents] ** 2)
    # The squared norm that kernels would need to explain the motion, spread over coordinates.
    scale = max(sensing.energy / (sensing.n_steps * mass * sensing.size), 1e-100)
    coef = 0.3 * np.sqrt(scale) * rng.standard_normal((sensing.size, n_types))
    if known.coef is not None:
        lengths = np.linalg.norm(known.coef, axis=0) / np.sqrt(scale * sensing.size)
        coef = known.coef / np.where((lengths > 0) & (known.graph is None), lengths, 1)

    # Half of the pairs are expected to be edges, of any type alike.
    edge_cost = 2 * np.log(n_types)
    costs = [objective.column_costs(block, n_types, edge_cost) for block in sensing.blocks]
    states = [np.zeros(block.sources.shape, dtype=np.int64) for block in sensing.blocks]
    signal = sensing.variance(sensing.energy, 0)
    # The temperature starts high enough that each pair has the evidence of only ten equations.
    # With ample data the chain would otherwise freeze in its first state.
    heat = signal * max(sensing.n_equations / n_pairs / 10, 1)
    heats: list[float] = []
    n_sweeps = effort(objective)[1]
    for sweep in range(n_sweeps):
        sensing.workers.report("sampling kernels", sweep, n_sweeps)
        matrix, moments = np.zeros((coef.size, coef.size)), np.zeros(coef.size)
        for block, cost, types in zip(sensing.blocks, costs, states, strict=True):
            gram, products = pair_equations(block, coef / np.sqrt(heat))
            products /= np.sqrt(heat)
            noise = rng.gumbel(size=(*types.shape, n_types + 2))
            if known.graph is None:
                noise[..., -1] = rng.standard_normal(types.shape)
                weights = sample_edges(gram, products, cost, types, WEIGHT_SPREAD, noise)
            else:
                weights = known.graph[block.pairs]
                perturbed = cost - 2 * noise[..., :n_types].reshape(cost.shape)
                assign_types(gram, products, perturbed, types, weights)
            loadings = loadings_of(weights, types, n_types)
            share, own_moments = block.kernel_equations(loadings, block.mix(loadings))
            matrix += share
            moments += own_moments
        if known.coef is None:
            coef = _draw_kernels(matrix / heat, moments / heat, scale, rng).reshape(n_types, -1).T
        flat = coef.T.ravel()
        residual = sensing.energy - flat @ (2 * moments - matrix @ flat)
        heat = max(sensing.variance(residual, 0), _COOLING * heat)
        heats.append(heat)
        stalled = heat > _COOLING * min(heats[: -_SWEEPS[0]], default=np.inf)
        if (stalled and heat < _SOLVED * signal) or heat < _SOLVED**2 * signal:
            break

    labels = np.zeros(sensing.candidates.shape, dtype=np.int64)
    for block, types in zip(sensing.blocks, states, strict=True):
        labels[block.pairs] = types
    return labels, coef if known.coef is None else known.coef, residual


def _draw_kernels(
    matrix: Floats, moments: Floats, scale: float, rng: np.random.Generator
) -> Floats:
    # Where own terms leave next to nothing of the regressors, rounding can make them indefinite.
    precision = regularize(matrix, 1 / scale - 2 * min(np.linalg.eigvalsh(matrix)[0], 0))
    jolt = np.linalg.cholesky(precision) @ rng.standard_normal(len(moments))
    return np.linalg.solve(precision, moments + jolt)
