"""What default kernels do at distances that their own edges never reached."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Floats
from hetips.model.graph_result import FitResult

# A kernel fades over this many extra knots, each at most this share of its range apart.
_FADING_KNOTS, _SPACING = 5, 0.04


def fade_kernels(result: FitResult) -> FitResult:
    """Hold each kernel level below its shortest distance, and fade it out past its longest.

    Smoothness alone would continue the last trend without bound. Knots are inserted, which
    changes no value, and then only coefficients that no data touch are altered. The standard
    errors keep growing there, and cover the trend as well.
    """
    dynamics, basis = result.dynamics, result.dynamics.basis
    ranges = result.distance_quantiles[:, [0, -1]]
    if not (isinstance(basis, PlacedSplineBasis) and ranges.any()):
        return result
    breaks = np.array(basis.breaks)
    interval = np.clip(np.searchsorted(breaks, ranges[:, 1]) - 1, 0, len(breaks) - 2)
    spacings = np.minimum(_SPACING * ranges[:, 1], np.diff(breaks)[interval] / 2)
    for added in (ranges[:, 1:] + spacings[:, None] * np.arange(_FADING_KNOTS + 1)).flat:
        if added > breaks[0] and np.abs(breaks - added).min() > 1e-6 * added:
            breaks = np.union1d(breaks, added)
    finer = replace(basis, breaks=tuple(breaks.tolist()))
    probes = finer.stretch(finer.probes)
    insertion = np.linalg.lstsq(finer.splines(probes), basis.splines(probes), rcond=None)[0]

    trend = insertion @ dynamics.coef
    coef = np.empty(trend.shape)
    for term, q in np.ndindex(len(trend), len(ranges)):
        coef[term, :, q] = _fade(trend[term, :, q], finer, ranges[q], float(spacings[q]))
    # The band of two standard errors then covers the trend too.
    error = (trend - coef).swapaxes(1, 2) / 2
    covariance = insertion @ result.coef_cov @ insertion.T + error[..., None] * error[..., None, :]
    return replace(result, dynamics=replace(dynamics, coef=coef, basis=finer), coef_cov=covariance)


def _fade(coef: Floats, basis: PlacedSplineBasis, distances: Floats, spacing: float) -> Floats:
    (low, high), knots = distances, np.pad(basis.breaks, basis.degree, mode="edge")
    starts, ends = knots[: len(coef)], knots[-len(coef) :]
    seen = np.flatnonzero((ends > low) & (starts < high * (1 - 1e-6)))
    if not len(seen):
        return coef
    last = seen[-1]
    faded = np.concatenate([np.full(seen[0], coef[seen[0]]), coef[seen[0] :]])
    # A trend toward zero is followed until it gets there; no other is.
    sign = np.sign(coef[last])
    faded[last:] = sign * np.minimum.accumulate(np.maximum(sign * coef[last:], 0))
    progress = (starts[last + 1 :] - high) / spacing
    faded[last + 1 :] *= np.clip(1 - (progress + 1) / (_FADING_KNOTS - 2), 0, 1)
    return faded
