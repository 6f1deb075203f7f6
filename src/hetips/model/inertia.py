"""Runs of a model in which forces set accelerations."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.simulation import check_simulation
from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError


def simulate_inertial(
    acceleration: Callable[[Floats, Floats], Floats],
    starts: ArrayLike,
    velocities: Floats,
    n_steps: int,
    dt: float,
    *,
    sigma: float = 0.0,
    random_state: int | np.random.Generator | None = 0,
) -> Floats:
    """Velocity Verlet runs (..., n_steps + 1, N, d), with noise of size ``sigma`` on velocities."""
    state = check_simulation(starts, n_steps, dt, sigma)
    if not (np.isfinite(velocities) | np.isnan(state)).all():
        raise InputError("The starting velocities must be finite, for every agent that is present.")
    rng = np.random.default_rng(random_state)
    runs = np.empty((*state.shape[:-2], n_steps + 1, *state.shape[-2:]))
    runs[..., 0, :, :] = state
    force = acceleration(state, velocities)
    for step in range(1, n_steps + 1):
        velocities = velocities + dt / 2 * force
        velocities += sigma * np.sqrt(dt) * rng.standard_normal(state.shape)
        state = runs[..., step, :, :] = state + dt * velocities
        force = acceleration(state, velocities + dt / 2 * force)
        velocities += dt / 2 * force
    return runs
