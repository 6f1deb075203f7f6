"""Gaussian priors on the kernels, whose strength is chosen by the evidence."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats, Mask

# The far end holds a kernel to a line, or a power law, across gaps between the distances seen.
_SMOOTHNESS_GRID = np.append(np.logspace(-3, 5, 65), np.logspace(6, 12, 7))
# A stiffer prior would lose its free directions to rounding.
_STIFFEST = 1e13


@dataclass(frozen=True)
class KernelPrior:
    """The precision (Q·K, Q·K) of all coefficients, with what it implies for one fit.

    ``cost`` is minus twice the log evidence of the kernels beyond their residual, and
    ``freedom`` their effective number of parameters.
    """

    precision: Floats
    cost: float
    freedom: float


def choose_prior(
    information: Floats,
    gradient: Floats,
    coef: Floats,
    roughness: Floats | None,
    least: Floats | float = 1e-100,
) -> KernelPrior:
    """The prior under which the data are most probable, for each kernel with the others fixed.

    ``information`` is the precision that the data give the coefficients and ``gradient`` the
    gradient of the log likelihood at ``coef``. Every whitened coordinate may be as large as the
    whole kernel; splines are also smooth, by an amount found on a grid. ``least`` is added to
    each kernel's squared norm.
    """
    size, n_types = coef.shape
    norms = np.sum(coef**2, axis=0) + least
    index = np.arange(n_types)
    own = information.reshape(n_types, size, n_types, size)[index, :, index] * norms[:, None, None]
    directions = coef.T / np.sqrt(norms)[:, None]
    precisions = np.tile(np.eye(size), (n_types, 1, 1))
    if roughness is not None:
        moments = gradient.reshape(n_types, size) * np.sqrt(norms)[:, None]
        moments += (own @ directions[..., None])[..., 0]
        precisions += _best_smoothness(own, moments, roughness)[:, None, None] * roughness
    # Data without noise can outweigh the prior by more than the digits hold.
    posterior = regularize(own + precisions)
    cost = np.linalg.slogdet(posterior)[1] - np.linalg.slogdet(precisions)[1]
    cost += np.einsum("qk,qkl,ql->q", directions, precisions, directions)
    freedom = np.einsum("qkk->", np.linalg.solve(posterior, own))
    return KernelPrior(block_diag(*precisions / norms[:, None, None]), cost.sum(), float(freedom))


def _best_smoothness(information: Floats, moments: Floats, roughness: Floats) -> Floats:
    """One joint diagonalisation makes the evidence cheap at every point of the grid."""
    bumps, bends = np.linalg.eigh(roughness)
    bumps = np.maximum(bumps, 0)
    variances, axes = np.linalg.eigh(information)
    root = axes / np.sqrt(np.maximum(variances, 0) + 1)[:, None, :]
    # The eigenvalues of its square would lose what nearly exact data say to rounding.
    _, relative, turn = np.linalg.svd((bends * np.sqrt(bumps)).T @ root)
    squares = (moments[:, None] @ root @ turn.swapaxes(1, 2)) ** 2
    penalties = _SMOOTHNESS_GRID[:, None] * relative[:, None] ** 2
    costs = np.sum(np.log1p(penalties) + squares * penalties / (1 + penalties), axis=2)
    costs -= np.log1p(_SMOOTHNESS_GRID[:, None] * bumps).sum(axis=1)
    costs[:, max(_STIFFEST / (bumps.max() or 1), 1e5) < _SMOOTHNESS_GRID] = np.inf
    return _SMOOTHNESS_GRID[costs.argmin(axis=1)]


def needless_terms(
    information: Floats, gradient: Floats, prior: Floats, coef: Floats, n_terms: int
) -> Mask:
    """The coefficients of the terms that the evidence is against. Each type keeps its best term.

    The evidence is the posterior density at zero over the prior's (Savage and Dickey).
    """
    if n_terms == 1:
        return np.zeros(coef.size, dtype=bool)
    covariance = np.linalg.inv(information + prior)
    means, evidence = covariance @ (gradient + information @ coef.T.ravel()), []
    for curve in np.split(np.arange(coef.size), coef.shape[1] * n_terms):
        spread, precision = covariance[np.ix_(curve, curve)], prior[np.ix_(curve, curve)]
        volume = np.linalg.slogdet(block_diag(spread, precision))[1]
        evidence.append(means[curve] @ np.linalg.solve(spread, means[curve]) + volume)
    by_type = np.reshape(evidence, (-1, n_terms))
    needless = (by_type < 0) & (by_type < by_type.max(axis=1, keepdims=True))
    return np.repeat(needless.ravel(), len(coef) // n_terms)
