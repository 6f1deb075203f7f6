"""Weights that even out the noise, where it differs between agents or has heavy tails."""

import numpy as np
from scipy.special import chdtri

from hetips.core.support.arrays import Floats, Mask
from hetips.posing.sensor import Sensor

# High enough to ignore the steps in which nothing happens, low enough to ignore outliers.
_QUANTILE = 0.8
# The share of Gaussian steps that lose any weight.
_TAIL = 0.002
# Rates beyond this many times the usual one start with next to no weight.
_WILD = 6.0
# No agent's weight is further than this factor from the usual one. One that is fitted exactly,
# say by standing still, must not outweigh all others; nor may one that fits badly be silenced,
# since it may only lack a type of its own.
_MOST_UNEVEN = 5.0


def typical_squares(squares: Floats, used: Mask) -> Floats:
    """A robust size for each agent's squared lengths (A, steps); NaN if it has no steps."""
    return np.array(
        [
            np.quantile(row[kept], _QUANTILE, method="higher") if kept.any() else np.nan
            for row, kept in zip(squares, used, strict=True)
        ]
    )


def mute_jumps(sensor: Sensor) -> Floats | None:
    """Factors (steps, N) that keep wildly large rates out of the first fit; None if none are.

    A kernel could otherwise be bent to fit a few tracking errors, which then leave no residual
    to be caught by. Real spikes regain their weight as the other steps come to explain them.
    """
    steps = sensor.steps
    rates = (sensor.weigh(agent, steps.observed(agent)) for agent in range(steps.n_agents))
    squares = np.array([np.sum(rate**2, axis=0) for rate in rates])
    own = np.nan_to_num(typical_squares(squares, squares > 0))
    wild = squares > _WILD**2 * np.maximum(own, np.median(own))[:, None]
    return np.where(wild.T, 1e-3, 1.0) if wild.any() else None


def noise_factors(
    squares: Floats, used: Mask, dimension: int, least_square: float
) -> Floats | None:
    """Factors (A, steps) for the equations; None while the noise looks even and Gaussian.

    ``squares`` are of residuals with ``dimension`` components. Below ``least_square`` they count
    as equal.
    """
    counts = used.sum(axis=1)
    pooled = max(typical_squares(squares.reshape(1, -1), used.reshape(1, -1))[0], least_square)
    scales = np.full(len(squares), pooled)
    if (known := counts > 0).sum() > 1:
        own = typical_squares(squares[known], used[known])
        logs = np.log(np.maximum(own, max(np.median(own) / _MOST_UNEVEN**2, least_square)))
        # The variance of the log of a sample quantile of χ², near enough for any dimension.
        chance = 3.2 / dimension / counts[known]
        excess = logs.var(ddof=1) - chance.mean()
        if excess > max(6 * np.sqrt(2 / len(logs)) * chance.mean(), 0.01):
            centre = np.median(logs)
            pooled = float(np.exp(centre))
            scales[known] = np.exp(centre + (logs - centre) * excess / (excess + chance))

    limit = chdtri(dimension, _TAIL)
    standard = squares * (chdtri(dimension, 1 - _QUANTILE) / scales[:, None])
    beyond = np.maximum(standard - limit, 0).sum(axis=1)
    levels = np.maximum(np.sqrt(pooled / scales), 1 / _MOST_UNEVEN)[:, None]
    # One agent's outliers are enough, since they could buy it an edge.
    if np.any(beyond > 0.05 * dimension * counts + 3 * limit):
        return levels * np.sqrt(limit / np.maximum(standard, limit))
    return None if np.all(levels == 1) else np.broadcast_to(levels, squares.shape)
