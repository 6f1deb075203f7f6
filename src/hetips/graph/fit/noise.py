"""Revisions for noise that is uneven, heavy-tailed or correlated in time."""

import numpy as np

from hetips.graph.fit.state import State
from hetips.posing.noise import motion_scales, noise_factors

# Residuals below a thousandth of the speed are not worth telling apart.
_NEGLIGIBLE = 1e-6


def revise_weights(state: State) -> State:
    """Refit with weights that even out the noise, if those differ enough from the present."""
    sensor, agents, noise = state.view.sensor, state.agents, state.noise
    mean_squares = noise.energies[:, 0] / np.maximum(noise.used.sum(axis=1), 1)
    least = (100 * state.objective.resolution or _NEGLIGIBLE) * motion_scales(mean_squares)
    touched = sensor.steps.touched(noise.strength, agents)
    squares = noise.squares * ~touched / sensor.steps.freedoms[agents, None]
    found = noise_factors(squares, noise.used & ~touched, sensor.steps.n_components, least)
    if found is None and sensor.factors is None and not touched.any():
        return state
    wanted = (1.0 if found is None else found.T) * ~touched.T
    factors = np.ones(sensor.steps.weights.shape) if sensor.factors is None else 1 * sensor.factors
    # Only a change that would move the weighted sum of squares is worth reading the data again.
    old, new = noise.squares.T * factors[:, agents] ** 2, noise.squares.T * wanted**2
    changes, totals = np.abs(new - old).sum(axis=0), new.sum(axis=0)
    # A step that has no weight has no errors to be missed by, so those are counted.
    reopened = np.mean((factors[:, agents] == 0) != (wanted == 0))
    if changes.sum() <= 0.15 * totals.sum() and np.all(changes <= totals) and reopened < 0.02:
        return state
    factors[:, agents] = wanted
    return state.moved(state.view.sensing(factors=None if np.all(factors == 1) else factors))


def revise_correlation(state: State) -> State:
    """Count correlated steps as fewer."""
    correlation = state.weighted_noise.correlation_steps()
    changed = abs(np.log(correlation / state.view.correlation)) > 0.2
    return state.with_correlation(correlation) if changed else state
