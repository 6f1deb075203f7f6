"""Revisions for noise that is uneven, heavy-tailed or correlated in time."""

import numpy as np

from hetips.regression.noise import motion_scales, noise_factors
from hetips.search.graph.state import State

# Residuals below a thousandth of the speed are not worth telling apart.
_NEGLIGIBLE = 1e-6


def revise_weights(state: State) -> State:
    """Refit with weights that even out the noise, if those differ enough from the present."""
    design, agents, noise = state.problem.design, state.agents, state.residuals
    mean_squares = noise.energies[:, 0] / np.maximum(noise.used.sum(axis=1), 1)
    least = (100 * state.objective.resolution or _NEGLIGIBLE) * motion_scales(mean_squares)
    touched = design.steps.touched(noise.strength, agents)
    squares = noise.squares * ~touched / design.steps.freedoms[agents, None]
    found = noise_factors(squares, noise.used & ~touched, design.steps.n_components, least)
    if found is None and design.factors is None and not touched.any():
        return state
    wanted = (1.0 if found is None else found.T) * ~touched.T
    factors = np.ones(design.steps.weights.shape) if design.factors is None else 1 * design.factors
    # Only a change that would move the weighted sum of squares is worth reading the data again.
    old, new = noise.squares.T * factors[:, agents] ** 2, noise.squares.T * wanted**2
    changes, totals = np.abs(new - old).sum(axis=0), new.sum(axis=0)
    # A step that has no weight has no errors to be missed by, so those are counted.
    reopened = np.mean((factors[:, agents] == 0) != (wanted == 0))
    if changes.sum() <= 0.15 * totals.sum() and np.all(changes <= totals) and reopened < 0.02:
        return state
    factors[:, agents] = wanted
    return state.moved(state.problem.with_design(factors=None if np.all(factors == 1) else factors))


def revise_correlation(state: State) -> State:
    """Count correlated steps as fewer."""
    correlation = state.weighted_residuals.correlation_steps()
    changed = abs(np.log(correlation / state.problem.correlation)) > 0.2
    return state.with_correlation(correlation) if changed else state
