"""Runs of a system: the paper's equation 1.1, by Euler-Maruyama steps."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.support.arrays import Floats
from hetips.core.support.exceptions import InputError


class Drifting(Protocol):
    def drift(self, positions: ArrayLike) -> Floats: ...


def simulate(
    system: Drifting,
    starts: ArrayLike,
    n_steps: int,
    dt: float,
    *,
    sigma: float = 0.0,
    observation_noise: float = 0.0,
    random_state: int | np.random.Generator | None = 0,
) -> Floats:
    """Euler-Maruyama runs (..., n_steps + 1, N, d) from ``starts`` (..., N, d), all at once.

    ``sigma`` is the diffusion coefficient and ``observation_noise`` the standard deviation
    added to every recorded coordinate. The same integer ``random_state`` and the same shapes
    replay the same forcing, whatever the system.
    """
    if not observation_noise >= 0:
        raise InputError("observation_noise must not be negative.")
    rng = np.random.default_rng(random_state)
    runs = integrate(system.drift, starts, n_steps, dt, sigma, rng)
    if observation_noise:
        runs += observation_noise * rng.standard_normal(runs.shape)
    return runs


def integrate(
    drift: Callable[[Floats], Floats],
    starts: ArrayLike,
    n_steps: int,
    dt: float,
    sigma: float,
    random_state: int | np.random.Generator | None,
) -> Floats:
    """The steps X ← X + drift(X) Δt + σ √Δt ξ."""
    state, rng = check_simulation(starts, n_steps, dt, sigma), np.random.default_rng(random_state)
    runs = np.empty((*state.shape[:-2], n_steps + 1, *state.shape[-2:]))
    runs[..., 0, :, :] = state
    for step in range(1, n_steps + 1):
        forcing = sigma * np.sqrt(dt) * rng.standard_normal(state.shape)
        state = runs[..., step, :, :] = state + dt * drift(state) + forcing
    return runs


def check_simulation(starts: ArrayLike, n_steps: int, dt: float, sigma: float) -> Floats:
    """The starting positions as an array, if a simulation can be run from them."""
    state = np.asarray(starts, dtype=float)
    if state.ndim < 2 or np.isinf(state).any():
        raise InputError(
            f"starts must be (..., N, d) and finite, or NaN for an absent agent; got {state.shape}."
        )
    if np.ndim(dt) or isinstance(dt, str) or not (np.isfinite(dt) and dt > 0):
        raise InputError(f"dt must be a positive number, got {dt!r}.")
    if not isinstance(n_steps, int | np.integer) or n_steps < 0:
        raise InputError(f"n_steps must be a non-negative integer, got {n_steps!r}.")
    if isinstance(sigma, str) or not sigma >= 0:
        raise InputError(f"sigma must be a number and not be negative, got {sigma!r}.")
    return state
