"""The weights and the filter that make a crowd's errors even and independent."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Mask
from hetips.regression.crowd_design import Equations
from hetips.regression.long_table import LongTable
from hetips.regression.noise import outlier_factors
from hetips.regression.smoothing import MOST_SAMPLES, choose_smoothing
from hetips.search.species.state import State

# As in a graph fit: an agent that stands still must not outweigh the rest, nor may one that fits
# badly be silenced, since it may be of a species that is still to be found.
_WEIGHTS = 0.2, 2.0
# Squares are capped at this many times their agent's mean, so that jumps do not set its level.
_CAP = 10.0


def noise_levels(table: LongTable, squares: Floats) -> Floats:
    """Each agent's mean square (N,), drawn to the common one as far as chance explains the gap.

    Levels weigh the equations and take no part in the labels, so noise makes no species.
    """
    agent, squares, counts = table.agent[table.used], squares[table.used], table.n_steps
    means = np.full(table.n_agents, np.inf)
    for _ in range(3):
        capped = np.minimum(squares, _CAP * means[agent])
        means = np.bincount(agent, capped, table.n_agents) / np.maximum(counts, 1)
    common = np.median(means[agent]) + 1e-200
    ratios = np.clip(means / common, _WEIGHTS[1] ** -2, _WEIGHTS[0] ** -2)
    chance = 2 / table.dimension / np.maximum(counts, 1)
    excess = max(np.average((ratios - 1) ** 2 - chance, weights=counts), 0)
    return common * (1 + (ratios - 1) * excess / (excess + chance) * (counts > 0))


def sample_errors(table: LongTable, raw: Floats) -> tuple[Floats, Mask]:
    """Stretches of errors (d, n) from all over a film, at one scale, with their links."""
    rows = np.flatnonzero(table.used & raw.any(axis=0))
    rows = rows[np.arange(len(rows)) // 512 % (1 + len(rows) // MOST_SAMPLES) == 0]
    scales = table.weights / np.sqrt(noise_levels(table, np.sum(raw**2, axis=0)))[table.agent]
    links = table.links[rows] & (np.diff(rows, prepend=-2) == 1)
    return raw.take(rows, axis=1) * scales[rows], links


def even_out(equations: Equations, raw: Floats) -> Equations:
    """The equations with the filter and the factors that suit the errors ``raw`` (d, n)."""
    table = equations.table
    smoothing = choose_smoothing(*sample_errors(table, raw), table.order, equations.smoothing)
    squares = np.sum((smoothing.apply(raw, table.links) * table.weights) ** 2, axis=0)
    levels = noise_levels(table, squares)[table.agent]
    factors = np.sqrt(np.median(levels[table.used]) / levels)
    tails = outlier_factors(squares / levels, table.agent, table.used, table.dimension)
    factors *= 1 if tails is None else tails
    old, new = squares * equations.factors**2, squares * factors**2
    # Only a change that would move a weighted sum of squares is worth reading the data again.
    changes, totals = (np.bincount(table.agent, each) for each in (np.abs(new - old), new))
    slight = changes.sum() <= 0.05 * totals.sum() and np.all(changes <= totals / 2)
    if smoothing == equations.smoothing and slight:
        return equations
    return replace(equations, smoothing=smoothing, factors=factors)


def revise_errors(state: State) -> State:
    equations = even_out(state.equations, state.motion.raw)
    return state if equations is state.equations else state.posed(equations)
