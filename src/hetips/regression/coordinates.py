"""The whitened coordinates of a sensor's kernels: making them, and passing between them."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag

from hetips.core.bases import Basis, SplineBasis
from hetips.core.sensing.measure import Whitening, exploration_measure, orthonormalise, whiten
from hetips.core.support.arrays import Floats
from hetips.regression.design import Design
from hetips.regression.features import count_parts
from hetips.regression.steps import Steps


def whiten_on(steps: Steps, basis: Basis) -> Whitening:
    """Whiten under ρ. Splines keep every direction, so that smoothness can bridge gaps in ρ."""
    sample = exploration_measure(steps.by_group(steps.positions), steps.box)
    pull = (
        _whiten_splines(basis, sample) if isinstance(basis, SplineBasis) else whiten(basis, sample)
    )
    if count_parts(steps, basis) == 1:
        return pull
    differences = exploration_measure(steps.by_group(steps.matched.transpose(2, 0, 1)))
    speed = np.sqrt(np.sum(differences**2) / max(len(differences), 1)) or 1.0
    return Whitening(
        block_diag(pull.to_basis, pull.to_basis / speed),
        block_diag(pull.from_basis, pull.from_basis * speed),
    )


def _whiten_splines(basis: SplineBasis, sample: Floats) -> Whitening:
    """Any power is left out: coordinates are then relative changes, alike at all distances."""
    r = np.append(np.sqrt(np.einsum("nd,nd->n", sample, sample)), basis.probes)
    inside = np.clip(r, basis.breaks[0], basis.breaks[-1])
    seen = inside[(r > 0) & ((inside == r) | (basis.outside == "hold"))]
    # Sorted places are quicker to find among the knots.
    values = BSpline.design_matrix(np.sort(basis.stretch(seen)), basis.knots, basis.degree, True)
    return orthonormalise((values.T @ values).toarray() / len(r))


def roughness(design: Design) -> Floats | None:
    """The matrix of the smoothness penalty in whitened coordinates, for a spline basis."""
    if (differences := design.basis.differences) is None:
        return None
    whitening, size = design.whitening, design.basis.n_functions
    # Each part is measured in its own whitened units, so that the units of time do not matter.
    scales = np.linalg.norm(whitening.from_basis.reshape(whitening.size, -1, size), axis=(0, 2))
    whitened = (
        block_diag(*(differences * s / (scales[0] or 1) for s in scales)) @ whitening.to_basis
    )
    return whitened.T @ whitened


def carry_over(coef: Floats, old: Design, new: Design) -> Floats:
    """The same kernels in another sensor's coordinates."""
    if new.whitening is old.whitening:
        return coef
    raw = old.whitening.to_basis @ coef
    if new.basis is not old.basis:
        assert isinstance(new.basis, SplineBasis)
        r = new.basis.probes
        sizes = new.basis(r).sum(axis=1, keepdims=True)
        insertion = np.linalg.lstsq(new.basis(r) / sizes, old.basis(r) / sizes, rcond=None)[0]
        raw = np.vstack([insertion @ part for part in np.split(raw, old.steps.order)])
    return new.whitening.from_basis @ raw
