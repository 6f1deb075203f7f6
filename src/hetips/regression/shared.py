"""Motion that all agents share: one free vector a step, felt equally or at each agent's own gain.

A stimulus, a gust, a shaking camera and a subtracted mean drift are all of this kind.
"""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.regression.design import Design
from hetips.regression.residuals import correlation_steps
from hetips.regression.scores import DECISIVE
from hetips.regression.steps import SharedMotion, Steps

# Noise gains one unit of score for each free number. These are the prices of one.
_VECTOR_COST, _GAIN_COST = 3.0, 4.0
# A smaller share of the motion is the error of differencing, which agents have in common too.
_LEAST_SHARE = 1e-3
_SWEEPS = 8


def fit_shared(design: Design, agents: Ints, errors: Floats) -> SharedMotion | None:
    """The shared motion that takes up the ``errors`` too.

    ``errors`` (A, d, steps) are those of ``agents``, as they stand in the equations. None if the
    whole of that motion does not pay for its free numbers.
    """
    steps, before = design.steps, design.steps.shared
    weights = design.weights(agents)
    gains, moves = np.ones(steps.n_agents), errors
    if before is not None:
        gains, vectors = 1 * before.gains, design.smoothing.apply(before.vectors.T, steps.continues)
        moves = errors + (gains[agents, None] * weights)[:, None] * vectors
    n_free = steps.dimension * np.count_nonzero(weights.any(axis=0))
    spare = steps.dimension * np.count_nonzero(weights) - n_free
    if spare < 2 * n_free:
        return None

    total, own = np.vdot(moves, moves), gains[agents]
    for _ in range(_SWEEPS):
        vectors = _project(moves, own, weights)[0]
        felt = np.einsum("adt,dt,at->a", moves, vectors, weights)
        own = felt / (weights**2 @ np.sum(vectors**2, axis=0) + 1e-300)
        own /= (np.sqrt(np.mean(own**2)) or 1) * (-1 if own.sum() < 0 else 1)
    equal, unequal = (_project(moves, each, weights) for each in (np.ones(len(agents)), own))
    left = moves - (own[:, None] * weights)[:, None] * unequal[0]
    variance = max(float(np.vdot(left, left)), 1e-200) / spare * correlation_steps(left, steps.run)
    differ = (unequal[1] - equal[1]) / variance > _GAIN_COST * len(agents) + DECISIVE
    # The group's centre moves less than noise alone would make it, if its drift was subtracted.
    chance = (n_free - DECISIVE) * (total - equal[1]) / spare
    subtracted = _VECTOR_COST * _energy_of_centre(design) < chance
    differ &= not subtracted
    vectors, explained, leverages = unequal if differ else equal
    variance = max(total - explained, 1e-200) / spare
    pays = explained > (_VECTOR_COST * n_free + DECISIVE) * variance
    if not (pays or subtracted) or explained < _LEAST_SHARE * design.gross_energy(agents):
        return None
    gains[agents] = own
    shares = np.full(steps.n_agents, 1 / len(agents))
    shares[agents] = leverages
    raw = design.smoothing.undo(vectors, steps.continues).T
    return SharedMotion(raw, gains if differ else np.ones(steps.n_agents), shares)


def _energy_of_centre(design: Design) -> float:
    steps = design.steps
    counts = np.maximum(np.count_nonzero(steps.weights, axis=1), 1)
    sums = np.nansum(steps.rates, axis=1).T / np.sqrt(counts)
    return float(np.sum(design.smoothing.apply(sums, steps.continues) ** 2))


def _project(moves: Floats, gains: Floats, weights: Floats) -> tuple[Floats, float, Floats]:
    """The best vectors (d, steps), the sum of squares explained, and each agent's mean leverage."""
    loadings = gains[:, None] * weights
    masses = np.sum(loadings**2, axis=0) + 1e-300
    vectors = np.einsum("adt,at->dt", moves, loadings) / masses
    leverages = np.sum(loadings**2 / masses, axis=1) / np.maximum(np.sum(weights > 0, axis=1), 1)
    return vectors, float(np.sum(vectors**2 * masses)), leverages


def with_shared(design: Design) -> Steps:
    """The steps with whatever the rates of all agents have in common, before anything is fitted."""
    steps = design.steps
    agents, nothing = np.arange(steps.n_agents), np.zeros((len(steps), steps.dimension))
    rates = np.array([design.weigh(agent, steps.observed(agent)) for agent in agents.tolist()])
    # A subtracted drift is shared, and leaves the rates with nothing in common.
    still = SharedMotion(nothing, np.ones(len(agents)), np.full(len(agents), 1 / len(agents)))
    return replace(steps, shared=fit_shared(design, agents, rates) or still)
