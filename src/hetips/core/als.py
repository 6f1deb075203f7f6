"""Stage 1, matrix sensing: Algorithm 1, and plain least squares as its alternative."""

from dataclasses import dataclass

import numpy as np

from hetips.core.equations import pair_equations, regularize, solve_kernels
from hetips.core.sensing.blocks import Block
from hetips.core.sensing.problem import Sensing
from hetips.core.support.arrays import Floats


@dataclass(frozen=True)
class LowRankFit:
    """Z = u cᵀ in whitened coordinates.

    Attributes
    ----------
    loadings : (N, N, rank) array
        The paper's u, with zeros on the diagonal.
    coef : (K, rank) array
        It spans the kernels, but its columns are not the kernels (Remark 3.1).
    ridge, variance : float
        The last sweep's penalty on both factors, and the estimated variance of the noise.
    losses : tuple of float
        The residual sum of squares after each sweep.
    """

    loadings: Floats
    coef: Floats
    ridge: float
    variance: float
    losses: tuple[float, ...]
    converged: bool = True

    @property
    def embedding(self) -> Floats:
        """Z, (N, N, K)."""
        return self.loadings @ self.coef.T


def alternating_least_squares(
    sensing: Sensing,
    rank: int,
    rng: np.random.Generator,
    *,
    tol: float = 1e-6,
    max_iter: int = 500,
    shrinkage: float = 1.0,
) -> LowRankFit:
    """Algorithm 1. ``rank`` is Q, or an upper bound on it.

    Distances that a pair seldom visits leave directions of Z undetermined, so both factors carry
    a ridge. It is ``shrinkage`` times the noise variance over the mean square of the factors'
    entries, and vanishes with the noise; ``shrinkage=0`` is the algorithm as printed.
    """
    rank = min(rank, sensing.size)
    n_pairs = int(sensing.candidates.sum())
    # With more unknowns than the data can hold, the ridge keeps the fit from using them all.
    n_parameters = min(rank * (n_pairs + sensing.size - rank), 0.7 * sensing.n_equations)
    loadings = np.zeros((*sensing.candidates.shape, rank))
    loadings[sensing.candidates] = rng.standard_normal((n_pairs, rank))
    rows = np.zeros((n_pairs, sensing.size))
    ridge, variance, converged = 0.0, sensing.variance(sensing.energy, 0), False
    losses: list[float] = []
    while len(losses) < max_iter and not converged:
        coef = solve_kernels(sensing, loadings, ridge)
        if not losses:
            # Random loadings say nothing of scale: start from one that could explain the data.
            size = np.sqrt(sensing.energy / max(sensing.n_steps, 1) / rank)
            coef = np.linalg.qr(coef)[0] * np.sqrt(size)
            ridge = shrinkage * variance * np.sqrt(n_pairs * sensing.size) / max(size, 1e-100)
        loadings, loss = solve_loadings(sensing, coef, ridge)
        losses.append(loss)
        factor, coef, nuclear_norm = _rebalance(loadings[sensing.candidates], coef)
        loadings[sensing.candidates] = factor
        # Early sweeps leave signal in the residual, which must not pass for strong noise.
        variance = min(sensing.variance(loss, n_parameters), variance)
        mean_square = nuclear_norm / (rank * np.sqrt(max(n_pairs, 1) * sensing.size))
        previous, rows = rows, factor @ coef.T
        vanished = nuclear_norm <= 1e-12 * size
        converged = vanished or bool(np.linalg.norm(rows - previous) <= tol * np.linalg.norm(rows))
        if not vanished:
            ridge = shrinkage * variance / mean_square
        sensing.workers.report("alternating least squares", len(losses), max_iter)
    return LowRankFit(loadings, coef, ridge, variance, tuple(losses), converged)


def least_squares(sensing: Sensing, coef: Floats | None = None) -> LowRankFit:
    """Z with no limit on its rank (Section 2.2), or within the span of known kernels."""
    coef = np.eye(sensing.size) if coef is None else coef
    loadings, loss = solve_loadings(sensing, coef, 0.0)
    n_parameters = sensing.candidates.sum() * np.linalg.matrix_rank(coef)
    return LowRankFit(loadings, coef, 0.0, sensing.variance(loss, n_parameters), (loss,))


def solve_loadings(sensing: Sensing, coef: Floats, ridge: float) -> tuple[Floats, float]:
    """The u that fits best with ``coef``, and its residual sum of squares."""
    loadings = np.zeros((*sensing.candidates.shape, coef.shape[1]))

    def solve(block: Block) -> float:
        gram, moments = pair_equations(block, coef)
        solution = np.linalg.solve(regularize(gram, ridge), moments[..., None])[..., 0]
        loadings[block.pairs] = solution.reshape(*block.sources.shape, -1)
        return float(np.sum(solution * (moments + ridge * solution)))

    return loadings, max(sensing.energy - sum(sensing.map(solve)), 0.0)


def row_errors(sensing: Sensing, fit: LowRankFit) -> Floats:
    """The root mean square error that noise gives each row of Z, (N, N)."""
    errors = np.zeros(sensing.candidates.shape)
    # Orthonormal axes of the span, so that kernels φ and −φ do not look like a lack of data.
    axes, spread, _ = np.linalg.svd(fit.coef, full_matrices=False)
    kept = spread > 1e-6 * spread[0]
    if not kept.any():
        return errors

    def estimate(block: Block) -> None:
        ridge = np.tile(fit.ridge / spread[kept] ** 2, block.sources.shape[1])
        inverse = np.linalg.inv(regularize(block.project(axes[:, kept]), ridge))
        variances = np.einsum("aii->ai", inverse).reshape(*block.sources.shape, -1)
        errors[block.pairs] = np.sqrt(fit.variance * np.abs(variances).sum(axis=-1))

    sensing.map(estimate)
    return errors * sensing.candidates


def _rebalance(factor: Floats, coef: Floats) -> tuple[Floats, Floats, float]:
    """The same product from factors with uᵀu = cᵀc, which the ridge charges least for."""
    axes, triangle = np.linalg.qr(coef)
    rows = factor @ triangle.T
    squares, turn = np.linalg.eigh(rows.T @ rows)
    singular = np.sqrt(np.maximum(squares, 1e-16 * squares[-1]))
    root = np.sqrt(singular) + 1e-100
    return rows @ turn / root, axes @ turn * root, float(singular.sum())
