"""Kernels in a basis too large to search in.

A Gram matrix grows as the square of the basis, and fine knots are needed only to say what the
kernels are. So the search keeps the present kernels and the smoothest functions, and the kernels
move in the whole basis only by steps with the edges held.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from hetips.core.equations import regularize
from hetips.core.sensing.measure import Whitening
from hetips.core.support.arrays import Floats, Mask
from hetips.regression.coordinates import roughness, whiten_on
from hetips.regression.design import Design
from hetips.regression.features import count_parts
from hetips.regression.gauss_newton import GaussNewton
from hetips.regression.own import field_ridge
from hetips.regression.priors import choose_prior

# As many directions as the default basis starts with.
_WORKING_SIZE = 13


def narrowed(design: Design, coef: Floats, size: int = _WORKING_SIZE) -> tuple[Design, Floats]:
    """The sensor with few directions left, if it has many splines; and ``coef`` in those."""
    penalty, whitening = roughness(design), design.whitening
    if penalty is None or whitening.size <= size:
        return design, coef
    smoothest = np.linalg.eigh(penalty)[1][:, : max(size - coef.shape[1], 0)]
    axes = np.linalg.qr(np.hstack([coef, smoothest]))[0]
    narrow = Whitening(whitening.to_basis @ axes, axes.T @ whitening.from_basis)
    return replace(design, whitening=narrow), axes.T @ coef


def widened(design: Design) -> Design:
    return replace(design, whitening=whiten_on(design.steps, design.basis))


def is_narrowed(design: Design) -> bool:
    return design.basis.differences is not None and design.whitening.size < len(
        design.whitening.to_basis
    )


def step_shared(
    design: Design, newton: GaussNewton, coef: Floats, variance: float
) -> tuple[Design, Floats, Floats, Floats]:
    """The sensor with its own motion moved, the kernels, their prior, and the step of both."""
    n, matrix = newton.n_kernel, newton.matrix / variance
    own_part = regularize(matrix[n:-1, n:-1].copy(), field_ridge(matrix[n:-1, n:-1]))
    followed = np.linalg.solve(own_part, matrix[n:-1])
    matrix = matrix - matrix[:, n:-1] @ followed
    prior, change = np.zeros((n, n)), np.zeros(n)
    if n:
        n_parts = count_parts(design.steps, design.basis)
        information, pull, flat = matrix[:n, :n], matrix[:n, -1], coef.T.ravel()
        prior = choose_prior(information, pull, coef, roughness(design)).precision
        needless = _needless_parts(information, pull + information @ flat, prior, coef, n_parts)
        prior = prior + np.diag(needless * 1e12 * np.diag(information + prior).max())
        change = np.linalg.solve(information + prior, pull - prior @ flat)
        coef = ((flat + change) * ~needless).reshape(coef.T.shape).T
    shared = followed[:, -1] - followed[:, :n] @ change
    if design.own:
        design = replace(design, own=design.own.with_shared(shared))
    return design, coef, prior, np.concatenate([change, shared])


def _needless_parts(
    information: Floats, moments: Floats, prior: Floats, coef: Floats, n_parts: int
) -> Mask:
    """The coefficients of each type's pull or alignment, where the evidence is against it.

    The evidence is the posterior density at zero over the prior's (Savage and Dickey).
    """
    if n_parts == 1:
        return np.zeros(coef.size, dtype=bool)
    covariance = np.linalg.inv(information + prior)
    means, evidence = covariance @ moments, []
    for part in np.split(np.arange(coef.size), coef.shape[1] * n_parts):
        spread, precision = covariance[np.ix_(part, part)], prior[np.ix_(part, part)]
        volume = np.linalg.slogdet(block_diag(spread, precision))[1]
        evidence.append(means[part] @ np.linalg.solve(spread, means[part]) + volume)
    by_type = np.reshape(evidence, (-1, n_parts))
    needless = (by_type < 0) & (by_type < by_type.max(axis=1, keepdims=True))
    return np.repeat(needless.ravel(), len(coef) // n_parts)
