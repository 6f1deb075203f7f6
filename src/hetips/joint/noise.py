"""Weights that even out the noise, where it differs between agents or has heavy tails."""

import numpy as np
from scipy.special import chdtri

from hetips.arrays import Floats, Mask
from hetips.sensing.residuals import Residuals
from hetips.sensing.steps import Steps

# High enough to ignore the steps in which nothing happens, low enough to ignore outliers.
_QUANTILE = 0.8
_MOST_SAMPLES = 2**17
# The share of Gaussian steps that lose any weight.
_TAIL = 0.002
# A speed this many times the usual one starts with this weight.
_WILD, _MUTED = 6.0, 1e-3
_STEPS_FOR_OWN_SCALE = 30
# An agent that is fitted exactly, say one that stands still, must not outweigh all others.
_MOST_WEIGHT = 2.0
# Nor may one that fits badly be silenced, since it may only lack a type of its own.
_LEAST_WEIGHT = 0.2


def typical_squares(squares: Floats, used: Mask) -> Floats:
    """A robust size for each agent's squared lengths (A, steps); NaN if it has no steps."""
    stride = 1 + squares.shape[1] // _MOST_SAMPLES
    squares, used = squares[:, ::stride], used[:, ::stride]
    return np.array(
        [
            np.quantile(row[kept], _QUANTILE, method="higher") if kept.any() else np.nan
            for row, kept in zip(squares, used, strict=True)
        ]
    )


def mute_jumps(steps: Steps) -> Floats | None:
    """Factors (steps, N) that keep wildly large velocities out of the first fit; None if none are.

    A kernel could otherwise be bent to fit a few tracking errors, which then leave no residual
    to be caught by. Real spikes regain their weight as the other steps come to explain them.
    """
    squares = np.nan_to_num(np.einsum("tnd,tnd->nt", steps.velocities, steps.velocities))
    own = np.nan_to_num(typical_squares(squares, squares > 0))
    wild = squares > _WILD**2 * np.maximum(own, np.median(own))[:, None]
    return np.where(wild.T, _MUTED, 1.0) if wild.any() else None


def noise_factors(residuals: Residuals, least_square: float) -> Floats | None:
    """Factors (A, steps) for the equations; None while the noise looks even and Gaussian.

    Squared residuals below ``least_square`` count as equal.
    """
    squares, used = residuals.squares, residuals.used
    dimension, counts = residuals.values.shape[1], used.sum(axis=1)
    pooled = max(typical_squares(squares.reshape(1, -1), used.reshape(1, -1))[0], least_square)
    scales = np.full(len(squares), pooled)
    if (known := counts >= _STEPS_FOR_OWN_SCALE).sum() > 1:
        own = typical_squares(squares[known], used[known])
        logs = np.log(np.maximum(own, max(np.median(own) / _MOST_WEIGHT**2, least_square)))
        # The variance of the log of a sample quantile of χ², near enough for any dimension.
        chance = 3.2 / dimension / counts[known]
        excess = logs.var(ddof=1) - chance.mean()
        if excess > max(6 * np.sqrt(2 / len(logs)) * chance.mean(), 0.01):
            centre = np.median(logs)
            pooled = float(np.exp(centre))
            scales[known] = np.exp(centre + (logs - centre) * excess / (excess + chance))

    limit = chdtri(dimension, _TAIL)
    standard = squares * (chdtri(dimension, 1 - _QUANTILE) / scales[:, None])
    beyond = np.sum(standard[standard > limit] - limit)
    levels = np.maximum(np.sqrt(pooled / scales), _LEAST_WEIGHT)[:, None]
    if beyond > 0.05 * dimension * counts.sum() + 3 * limit:
        return levels * np.sqrt(limit / np.maximum(standard, limit))
    return None if np.all(levels == 1) else np.broadcast_to(levels, squares.shape)
