"""Revisions for noise that is uneven, heavy-tailed or correlated in time."""

import numpy as np

from hetips.graph.fit.state import State
from hetips.posing.noise import noise_factors

# Residuals below a thousandth of the speed are not worth telling apart.
_NEGLIGIBLE = 1e-6


def revise_weights(state: State) -> State:
    """Refit with weights that even out the noise, if those differ enough from the present."""
    sensor, agents, noise = state.view.sensor, state.agents, state.noise
    mean_square = noise.energies[:, 0].sum() / max(int(noise.used.sum()), 1)
    least = _NEGLIGIBLE * mean_square + 1e-200
    found = noise_factors(noise.squares, noise.used, sensor.steps.n_components, least)
    if found is None and sensor.factors is None:
        return state
    wanted = 1.0 if found is None else found.T
    factors = np.ones(sensor.steps.weights.shape) if sensor.factors is None else 1 * sensor.factors
    # Only a change that would move the weighted sum of squares is worth reading the data again.
    old, new = noise.squares.T * factors[:, agents] ** 2, noise.squares.T * wanted**2
    changes, totals = np.abs(new - old).sum(axis=0), new.sum(axis=0)
    if changes.sum() <= 0.15 * totals.sum() and np.all(changes <= totals):
        return state
    factors[:, agents] = wanted
    return state.moved(state.view.sensing(factors=None if np.all(factors == 1) else factors))


def revise_correlation(state: State) -> State:
    """Count correlated steps as fewer."""
    correlation = state.weighted_noise.correlation_steps()
    changed = abs(np.log(correlation / state.view.correlation)) > 0.2
    return state.with_correlation(correlation) if changed else state
