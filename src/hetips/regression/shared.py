"""The fit of motion that all agents share: a rank-one model of the residuals, gains × vectors."""

from dataclasses import replace
from functools import partial

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.model.terms.shared import SharedMotion, Stimulus
from hetips.regression.noise import R
from hetips.regression.residuals import Residuals, Rows, correlation_steps
from hetips.regression.scores import COEFFICIENT_PENALTY, DECISIVE, MAX_ROUNDS, NOTHING_LEFT

# The vectors must explain this many times what they would of pure noise.
_VECTOR_PENALTY = 3.0


def fit_shared(residuals: R, zero_mean: bool = False) -> R:
    """The residuals once the shared motion is fitted anew; without any, if it is not worth it.

    With ``zero_mean``, the steady part is left to a drift among the own terms.
    """
    whole = with_shared(residuals, None)
    return with_shared(whole, _choose(whole, residuals, zero_mean))


def with_shared(residuals: R, shared: SharedMotion | None) -> R:
    """The residuals of the same fit, under other shared motion."""
    if shared is residuals.shared:
        return residuals
    rows = residuals.rows
    old, new = (
        0.0 if each is None else each.force(rows.agent, rows.moment) * rows.used
        for each in (residuals.shared, shared)
    )
    rates, raw = residuals.rates + old - new, residuals.raw + old - new
    return replace(residuals, rates=rates, raw=raw, shared=shared)


def as_stimulus(residuals: Residuals) -> Stimulus | None:
    """The shared motion at the moments that have equations, for a result."""
    rows, shared = residuals.rows, residuals.shared
    if shared is None:
        return None
    vectors = residuals.smoothing.apply(shared.vectors.T, rows.continues).T
    seen = np.unique(rows.moment[rows.used])
    return Stimulus(rows.run[seen], rows.frame[seen], vectors[seen], shared.gains)


def _choose(whole: Residuals, before: Residuals, zero_mean: bool) -> SharedMotion | None:
    """From the residuals of a fit ``whole`` without shared motion, and ``before`` with any."""
    rows, moves = whole.rows, whole.values * whole.factors
    weights, dimension = rows.weights * whole.factors, len(moves)
    n_free = dimension * np.count_nonzero(np.bincount(rows.moment, weights))
    spare = dimension * np.count_nonzero(weights) - n_free
    if spare < 2 * n_free or not (total := np.vdot(moves, moves)):
        return None

    # Gains and vectors are fitted in turn, from the present gains.
    ones, present = np.ones(rows.n_agents), rows.n_steps > 0
    project = partial(_Projection, rows, moves, weights, zero_mean=zero_mean)
    equal = project(ones)
    free = equal if before.shared is None else project(before.shared.gains)
    for _ in range(MAX_ROUNDS):
        last, felt = free, free.vectors[:, rows.moment] * weights
        gains = rows.totals(np.sum(moves * felt, axis=0))
        gains /= rows.totals(np.sum(felt**2, axis=0)) + 1e-300
        gains /= (np.sqrt(np.mean(gains[present] ** 2)) or 1) * (-1 if gains.sum() < 0 else 1)
        free = project(np.where(present, gains, 1))
        if free.explained - last.explained < NOTHING_LEFT * (total - free.explained):
            break

    # A subtracted drift leaves the group's centre moving less than noise alone would make it.
    centre = _Projection(rows, whole.filtered(whole.rates), rows.weights, ones, False).explained
    subtracted = _VECTOR_PENALTY * centre < (n_free - DECISIVE) * (total - equal.explained) / spare
    bar = (_VECTOR_PENALTY * n_free + DECISIVE) / spare
    # A weak, slow signal stands out of the noise only in sums over time.
    lasting = correlation_steps(equal.vectors * np.sqrt(equal.masses), rows.run)
    if lasting > _VECTOR_PENALTY:
        bar /= max(lasting / rows.correlation(equal.left(moves)), 1)
    if not (subtracted or free.explained > bar * (total - free.explained)):
        return None
    variance = max(total - free.explained, 1e-200) / spare * rows.correlation(free.left(moves))
    gain = (free.explained - equal.explained) / variance
    differ = gain > COEFFICIENT_PENALTY * present.sum() + DECISIVE and not subtracted
    best = free if differ else equal
    # A very small share of the motion is the error of differencing, which agents share too.
    slight = best.explained < NOTHING_LEFT * (before.motion @ whole.factors**2)
    if slight or not (subtracted or best.explained > bar * (total - best.explained)):
        return None
    shares = rows.means(best.loadings**2 / best.masses[rows.moment])
    leverages = np.where(present, np.minimum(shares, 0.99), 1 / present.sum())
    return SharedMotion(whole.smoothing.undo(best.vectors, rows.continues).T, best.gains, leverages)


class _Projection:
    """The least-squares ``vectors`` (d, moments) at given gains, and the squares they explain."""

    def __init__(
        self, rows: Rows, moves: Floats, weights: Floats, gains: Floats, zero_mean: bool
    ) -> None:
        self.moment, self.gains, self.loadings = rows.moment, gains, gains[rows.agent] * weights
        products = (each * self.loadings for each in (self.loadings, *moves))
        masses, *sums = (np.bincount(rows.moment, each, len(rows.run)) for each in products)
        self.masses = masses + 1e-300
        self.vectors = np.array(sums) / self.masses
        self.vectors -= zero_mean * np.sum(sums, axis=1, keepdims=True) / self.masses.sum()
        self.explained = float(np.sum(self.vectors**2 * self.masses))

    def left(self, moves: Floats) -> Floats:
        return moves - self.loadings * self.vectors[:, self.moment]
