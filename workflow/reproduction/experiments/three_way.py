"""The three-way ALS that Section 3.4.2 describes and rejects: kernels, weights and types in turn.

The paper prints no algorithm for it. We relax each pair's one-hot row of the assignment matrix to
the simplex, which is its convex hull, and solve each of the three steps exactly.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from hetips.core.equations import pair_equations, solve_kernels
from hetips.core.kmeans import unit_rows
from hetips.core.sensing.problem import Sensing
from hetips.core.support.arrays import Floats

# Relative to the normal equations: the penalty that holds each row's sum at one, and a ridge that
# spreads the row evenly where the data say nothing, as on a pair of weight zero.
_SUM_PENALTY, _EVEN_PENALTY = 1e5, 1e-8


@dataclass(frozen=True)
class Relaxed:
    """A graph (N, N), each pair's shares of the types (N, N, Q), and the kernels (K, Q)."""

    graph: Floats
    shares: Floats
    coef: Floats
    converged: bool

    @property
    def embedding(self) -> Floats:
        return (self.graph[..., None] * self.shares) @ self.coef.T


def three_way_als(
    sensing: Sensing, n_types: int, rng: np.random.Generator, tol: float, max_iter: int
) -> Relaxed:
    """From a random start, until Z stops changing."""
    pairs = sensing.candidates
    graph = unit_rows(pairs * rng.random(pairs.shape))
    shares = rng.dirichlet(np.ones(n_types), pairs.shape)
    previous = np.zeros((*pairs.shape, sensing.size))
    for _ in range(max_iter):
        coef = solve_kernels(sensing, graph[..., None] * shares)
        for block in sensing.blocks:
            gram, moments = pair_equations(block, coef)
            shares[block.pairs] = solve_shares(gram, moments, graph[block.pairs])
            graph[block.pairs] = _solve_weights(gram, moments, shares[block.pairs])
        graph = unit_rows(graph)
        embedding = Relaxed(graph, shares, coef, False).embedding
        converged = bool(np.linalg.norm(embedding - previous) <= tol * np.linalg.norm(embedding))
        if converged:
            break
        previous = embedding
    return Relaxed(graph, shares, coef, converged)


def solve_shares(gram: Floats, moments: Floats, weights: Floats) -> Floats:
    """The best shares (A, S, Q) of A agents with S sources each, given the ``weights`` (A, S).

    ``gram`` and ``moments`` are their normal equations in every source and kernel.
    """
    n_types, size = moments.shape[1] // weights.shape[1], np.einsum("aii->ai", gram).mean()
    scale, source = weights.repeat(n_types, axis=1), np.arange(moments.shape[1]) // n_types
    penalty = _SUM_PENALTY * size
    matrix = gram * scale[:, None] * scale[..., None] + penalty * (source[:, None] == source)
    shares = _non_negative(matrix, scale * moments + penalty, size).reshape(*weights.shape, -1)
    return shares / shares.sum(axis=-1, keepdims=True)


def _solve_weights(gram: Floats, moments: Floats, shares: Floats) -> Floats:
    mixing = (np.eye(shares.shape[1])[:, None] * shares[..., None]).reshape(*moments.shape, -1)
    matrix, size = mixing.swapaxes(1, 2) @ gram @ mixing, np.einsum("aii->ai", gram).mean()
    return _non_negative(matrix, (moments[:, None] @ mixing)[:, 0], size)


def _non_negative(gram: Floats, moments: Floats, size: float) -> Floats:
    """Non-negative least squares for each agent, from its normal equations."""
    roots = np.linalg.cholesky(gram + _EVEN_PENALTY * size * np.eye(gram.shape[1]))
    targets = np.linalg.solve(roots, moments[..., None])[..., 0]
    problems = zip(roots, targets, strict=True)
    return np.array([nnls(root.T, target, maxiter=50 * len(root))[0] for root, target in problems])
