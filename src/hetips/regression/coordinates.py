"""The coordinates of kernels: whitened under the distances seen, and narrowed where many.

A Gram matrix grows as the square of the basis, and fine knots are needed only to say what the
kernels are. So in a large basis the search keeps only the present kernels and the smoothest
functions. The kernels move in the whole basis by Gauss-Newton steps, with the edges held.
"""

from dataclasses import replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag

from hetips.core.bases import Basis, SplineBasis
from hetips.core.sensing.measure import Whitening, even_sample, orthonormalise, whiten
from hetips.core.support.arrays import Floats
from hetips.regression.design import Design
from hetips.regression.steps import Steps

# As many directions as the default basis starts with.
WORKING_SIZE = 13


def whiten_on(steps: Steps, basis: Basis) -> Whitening:
    """Coordinates in which each term's regressors have about unit mean square over all pairs."""
    if isinstance(basis, SplineBasis):
        one = whiten_splines(basis, steps.distances)
    else:
        one = whiten(basis, steps.displacements)
    if len(steps.terms(basis)) == 1:
        return one
    size = steps.n_agents // steps.n_groups
    shape = len(steps), steps.n_agents, size - 1
    step, target, offset = np.unravel_index(even_sample(int(np.prod(shape)), 2**12), shape)
    source = target // size * size + (target + offset + 1) % size
    squares = np.sum(steps.pair_vectors(basis, target, source, step) ** 2, axis=1)
    scales = [np.sqrt(each[each > 0].mean()) if each.any() else 1.0 for each in squares]
    return Whitening(
        block_diag(*(one.to_basis / scale for scale in scales)),
        block_diag(*(one.from_basis * scale for scale in scales)),
    )


def whiten_splines(basis: SplineBasis, distances: Floats) -> Whitening:
    """Every direction is kept, so that smoothness can bridge gaps between the distances seen.

    Any power of r is left out. Coordinates are then relative changes, alike at all distances.
    """
    r = np.append(distances, basis.probes)
    inside = np.clip(r, basis.breaks[0], basis.breaks[-1])
    seen = inside[(r > 0) & ((inside == r) | (basis.outside == "hold"))]
    values = BSpline.design_matrix(basis.stretch(seen), basis.knots, basis.degree, True)
    return orthonormalise((values.T @ values).toarray() / len(r))


def with_basis(design: Design, basis: Basis) -> Design:
    """The design in the whole of a basis."""
    return replace(design, basis=basis, whitening=whiten_on(design.steps, basis))


def with_kernels(design: Design, coef: Floats) -> Design:
    """The design whose only regressors are these kernels."""
    to_basis = design.whitening.to_basis @ coef
    return replace(design, whitening=Whitening(to_basis, np.linalg.pinv(to_basis)))


def smoothness_penalty(design: Design) -> Floats | None:
    """The matrix of the smoothness penalty in whitened coordinates, for a spline basis."""
    if (differences := design.basis.differences) is None:
        return None
    whitening, size = design.whitening, design.basis.n_functions
    # Each term is measured in its own whitened units, so that the units of time do not matter.
    scales = np.linalg.norm(whitening.from_basis.reshape(whitening.size, -1, size), axis=(0, 2))
    by_term = block_diag(*(differences * scale / (scales[0] or 1) for scale in scales))
    whitened = by_term @ whitening.to_basis
    return whitened.T @ whitened


def narrowed(design: Design, coef: Floats, size: int = WORKING_SIZE) -> tuple[Design, Floats]:
    """The design with few directions left, if it has many splines; and ``coef`` in those."""
    penalty, whitening = smoothness_penalty(design), design.whitening
    if penalty is None or whitening.size <= size:
        return design, coef
    smoothest = np.linalg.eigh(penalty)[1][:, : max(size - coef.shape[1], 0)]
    axes = np.linalg.qr(np.hstack([coef, smoothest]))[0]
    narrow = Whitening(whitening.to_basis @ axes, axes.T @ whitening.from_basis)
    return replace(design, whitening=narrow), axes.T @ coef


def smoothest(design: Design, size: int) -> Design:
    """The design with only so many of the smoothest functions."""
    return narrowed(design, np.zeros((design.whitening.size, 0)), size)[0]


def is_narrowed(design: Design) -> bool:
    whitening = design.whitening
    return design.basis.differences is not None and whitening.size < len(whitening.to_basis)


def carry_over(coef: Floats, old: Design, new: Design) -> Floats:
    """The same kernels in another design's coordinates."""
    if new.whitening is old.whitening:
        return coef
    raw = old.whitening.to_basis @ coef
    if new.basis is not old.basis and isinstance(new.basis, SplineBasis):
        r = new.basis.probes
        sizes = new.basis(r).sum(axis=1, keepdims=True)
        insertion = np.linalg.lstsq(new.basis(r) / sizes, old.basis(r) / sizes, rcond=None)[0]
        raw = np.vstack([insertion @ curve for curve in np.split(raw, len(old.terms))])
    return new.whitening.from_basis @ raw
