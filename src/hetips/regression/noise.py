"""Weights that even out the noise, where it differs between agents or has heavy tails."""

import numpy as np
from scipy.special import chdtri

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.design import Design

# High enough to ignore the steps in which nothing happens, low enough to ignore outliers.
_QUANTILE = 0.8
# The share of Gaussian steps that lose any weight.
_TAIL = 0.002
# Rates beyond this many times the usual one start with next to no weight.
_WILD = 6.0
# Before anything is fitted, agents weigh alike unless their rates span more than this factor.
_ALIKE = 30.0


def typical_squares(squares: Floats, used: Mask) -> Floats:
    """A robust size for each agent's squared lengths (A, steps); NaN if it has no steps."""
    return np.array(
        [
            np.quantile(row[kept], _QUANTILE, method="higher") if kept.any() else np.nan
            for row, kept in zip(squares, used, strict=True)
        ]
    )


def motion_scales(squares: Floats) -> Floats:
    """The agents' typical ``squares`` if those are very unequal, and else the usual one for all."""
    moving = squares > 0
    usual = np.median(squares[moving]) if moving.any() else 1.0
    own = np.where(moving, squares, usual)
    return own if np.ptp(np.log(own)) > np.log(_ALIKE**2) else np.full(len(own), usual)


def mute_jumps(design: Design) -> Floats | None:
    """Factors (steps, N) for the first fit, against wild rates and very unequal agents; or None.

    A kernel could otherwise be bent to fit a few tracking errors, which then leave no residual
    to be caught by. Real spikes regain their weight as the other steps come to explain them.
    """
    steps = design.steps
    rates = (design.weigh(agent, steps.observed(agent)) for agent in range(steps.n_agents))
    squares = np.array([np.sum(rate**2, axis=0) for rate in rates])
    own = np.nan_to_num(typical_squares(squares, squares > 0))
    wild = squares > _WILD**2 * np.maximum(own, np.median(own))[:, None]
    scales = motion_scales(own)
    factors = np.where(wild.T, 1e-3, 1.0) * np.sqrt(np.median(scales) / scales)
    return None if np.all(factors == 1) else factors


def noise_factors(
    squares: Floats, used: Mask, dimension: int, least: Floats | float, most_uneven: float = np.inf
) -> Floats | None:
    """Factors (A, steps) for the equations; None while the noise looks even and Gaussian.

    ``squares`` are of residuals with ``dimension`` components. Below the ``least``, which may be
    each agent's own, they count as equal. No agent is further than ``most_uneven`` from the usual.
    """
    counts, least = used.sum(axis=1), np.broadcast_to(least, len(squares))
    pooled = max(typical_squares(squares.reshape(1, -1), used.reshape(1, -1))[0], np.median(least))
    scales = np.full(len(squares), pooled)
    own = typical_squares(squares, used)
    # An agent that stands still has no errors to be weighed by.
    if (known := own > 0).sum() > 1:
        least = np.maximum(least, np.median(own[known]) / most_uneven**2)
        logs = np.log(np.maximum(own, least)[known])
        # The variance of the log of a sample quantile of χ², near enough for any dimension.
        chance = 3.2 / dimension / counts[known]
        excess = logs.var(ddof=1) - chance.mean()
        if excess > max(6 * np.sqrt(2 / len(logs)) * chance.mean(), 0.01):
            centre = np.median(logs)
            scales[:] = pooled = float(np.exp(centre))
            scales[known] = np.exp(centre + (logs - centre) * excess / (excess + chance))

    standard = squares * (chdtri(dimension, 1 - _QUANTILE) / scales[:, None])
    levels = np.maximum(np.sqrt(pooled / scales), 1 / most_uneven)[:, None]
    tails = _tail_factors(standard, np.indices(squares.shape)[0], counts, dimension)
    if tails is not None:
        return levels * tails
    return None if np.all(levels == 1) else np.broadcast_to(levels, squares.shape)


def outlier_factors(squares: Floats, agent: Ints, used: Mask, dimension: int) -> Floats | None:
    """Factors against heavy tails alone, for ``squares`` (n,) that are at one level already."""
    typical = max(typical_squares(squares[None], used[None])[0], 1e-6)
    standard = squares * (chdtri(dimension, 1 - _QUANTILE) / typical)
    return _tail_factors(standard, agent, np.bincount(agent, used), dimension)


def _tail_factors(standard: Floats, agent: Ints, counts: Ints, dimension: int) -> Floats | None:
    """One agent's outliers are enough, since they could buy it an edge or a species."""
    limit = chdtri(dimension, _TAIL)
    beyond = np.bincount(agent.ravel(), np.maximum(standard - limit, 0).ravel())
    heavy = np.any(beyond > 0.05 * dimension * counts + 3 * limit)
    return np.sqrt(limit / np.maximum(standard, limit)) if heavy else None
