"""Given the labels, the kernels onto each species are one linear regression."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from hetips.core.sensing.problem import spare_equations
from hetips.core.support.arrays import Floats
from hetips.model.crowd import CrowdDynamics
from hetips.regression.crowd.design import CrowdDesign
from hetips.regression.priors import choose_prior

# Splines only approximate a kernel, so residuals below this share of the signal count as equal.
_RESOLUTION = 1e-7


@dataclass(frozen=True, eq=False)
class KernelFit:
    """The most probable coefficients under priors that the evidence chose.

    Attributes
    ----------
    products : (S, P, P) array
        As from ``CrowdDesign.products``.
    coef, covariance : (S, P - 1) and (S, P - 1, P - 1) arrays
        For the columns of ``products``. The covariance takes the errors to be independent.
    penalty : (S, P - 1, P - 1) array
        What the priors add to the products.
    residual : float
        The sum of squares.
    cost : float
        Minus twice the log evidence beyond that of the residual.
    """

    dynamics: CrowdDynamics
    products: Floats
    coef: Floats
    covariance: Floats
    penalty: Floats
    residual: float
    cost: float


def kernel_blocks(covariance: Floats, dynamics: CrowdDynamics) -> Floats:
    """(S, S, terms, K, K): each kernel's own part of a regression's covariance."""
    count, _, n_terms, size = dynamics.coef.shape
    n_pair, kernels = count * n_terms * size, np.arange(count * n_terms)
    blocks = covariance[:, :n_pair, :n_pair].reshape(count, -1, size, count * n_terms, size)
    return blocks[:, kernels, :, kernels].swapaxes(0, 1).reshape(*dynamics.coef.shape, size)


def regress(design: CrowdDesign, products: Floats, correlation: float = 1.0) -> KernelFit:
    """Fit every species. ``correlation`` steps count as one against the priors."""
    n_species, basis, terms = len(products), design.geometry.basis, design.geometry.terms
    n_terms, n_own = len(terms), design.own.arena.size(design.own.private)
    to_basis = block_diag(*[design.geometry.to_basis] * n_species, np.eye(n_own))
    grams = to_basis.T @ products[:, :-1, :-1] @ to_basis
    moments, energy = products[:, -1, :-1] @ to_basis, products[:, -1, -1].sum()

    def unexplained(coef: Floats) -> float:
        explained = np.vdot(coef, 2 * moments - (grams @ coef[..., None])[..., 0])
        return float(max(energy - explained, 0) + _RESOLUTION * energy + 1e-200)

    # A first fit knows only that no coefficient is far larger than the motion.
    broad = np.eye(len(to_basis.T)) / 100
    first = np.linalg.inv(grams + (1 + 1e-12 * grams.max()) * broad)
    coef = (first @ moments[..., None])[..., 0]
    freedom = spare_equations(design.n_equations, np.einsum("akl,alk->", first, grams))
    variance = correlation * unexplained(coef) / freedom

    assert basis.differences is not None
    bends = basis.differences @ design.geometry.whitening.to_basis
    roughness, n_pair = bends.T @ bends, n_species * n_terms * len(bends.T)
    own_precision = np.eye(n_own) * design.n_equations / (energy + 1e-200)
    precisions = np.empty(grams.shape)
    for a, (gram, moment) in enumerate(zip(grams / variance, moments / variance, strict=True)):
        # A kernel that the data leave open may be as large as its error, not only its estimate.
        least = variance * np.diag(first[a])[:n_pair].reshape(n_species * n_terms, -1).mean(axis=1)
        gradient, kernels = moment - gram @ coef[a], coef[a, :n_pair].reshape(len(least), -1).T
        prior = choose_prior(gram[:n_pair, :n_pair], gradient[:n_pair], kernels, roughness, least)
        precisions[a] = block_diag(prior.precision, own_precision)
    posterior = grams / variance + precisions
    covariance = np.linalg.inv(posterior)
    coef = (covariance @ moments[..., None])[..., 0] / variance
    cost = np.sum(np.linalg.slogdet(posterior)[1] - np.linalg.slogdet(precisions)[1])
    cost += np.einsum("ak,akl,al->", coef, precisions, coef)

    raw, from_basis = coef @ to_basis.T, np.linalg.pinv(to_basis)
    pair_coef, own_coef = np.split(raw, [len(to_basis) - n_own], axis=1)
    own = replace(design.own, private_coef=own_coef)
    kernels = pair_coef.reshape(n_species, n_species, n_terms, -1)
    return KernelFit(
        dynamics=CrowdDynamics(basis, kernels, terms, own, design.table.box),
        products=products,
        coef=raw,
        covariance=to_basis @ covariance @ to_basis.T,
        penalty=variance * from_basis.T @ precisions @ from_basis,
        residual=unexplained(coef),
        cost=float(cost),
    )
