"""A whole law of motion: pair forces and own motion, setting velocities or accelerations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.simulation import check_simulation
from hetips.core.support.arrays import Floats, wrap
from hetips.core.support.exceptions import InputError
from hetips.core.systems import EmbeddedSystem, System
from hetips.model.own import OwnMotion

Acceleration = Callable[[Floats, Floats], Floats]


def unit_vectors(vectors: Floats, axis: int = -1) -> Floats:
    """Directions along ``axis``; zero where there is none."""
    lengths = np.linalg.norm(vectors, axis=axis, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """What moves each agent.

    Attributes
    ----------
    pulls : System or EmbeddedSystem
        The forces along the line between two agents.
    alignment : (K, Q) array or None
        Coefficients of each type's rate of matching the source's velocity.
    following : bool
        Whether agents answer by changing speed alone. They then match the source's speed rather
        than its velocity.
    turning : OwnMotion or None
        What turns followers: a field of curvatures, times the squared speed.
    ahead_only : bool
        Whether followers heed only those ahead, as in models saved in format version 2.
    """

    pulls: System | EmbeddedSystem
    own: OwnMotion | None = None
    alignment: Floats | None = None
    following: bool = False
    turning: OwnMotion | None = None
    ahead_only: bool = False

    def drift(self, positions: ArrayLike, velocities: Floats | None = None) -> Floats:
        """Velocities at positions (..., N, d); or accelerations, given velocities too."""
        positions = np.asarray(positions, dtype=float)
        return self.pair_drift(positions, velocities) + self.own_drift(positions, velocities)

    def own_drift(self, positions: Floats, velocities: Floats | None) -> Floats:
        if not self.own:
            return 0 * positions.sum(axis=-1, keepdims=True) + np.zeros(positions.shape)
        drift = self.own.drift(positions, velocities)
        if velocities is None or not self.following:
            return drift
        headings = unit_vectors(velocities)
        drift = _along(drift, headings)
        if self.turning:
            bend = self.turning.drift(positions) * np.sum(velocities**2, axis=-1, keepdims=True)
            drift += bend - _along(bend, headings)
        return drift

    def pair_drift(self, positions: Floats, velocities: Floats | None) -> Floats:
        system = self.pulls
        if velocities is None or self.alignment is None:
            return system.drift(positions)
        assert isinstance(system, System)
        drift = np.zeros(positions.shape)
        headings = unit_vectors(velocities)
        if self.following:
            velocities = np.linalg.norm(velocities, axis=-1, keepdims=True)
        targets, sources = np.nonzero(system.types)
        # Each round takes one more edge of every agent, so no two add to the same place.
        rounds = np.arange(len(targets)) - np.searchsorted(targets, targets)
        for number in range(rounds.max(initial=-1) + 1):
            i, j = targets[rounds == number], sources[rounds == number]
            gaps = np.nan_to_num(wrap(positions[..., j, :] - positions[..., i, :], system.box))
            toward, r = unit_vectors(gaps), np.linalg.norm(gaps, axis=-1)
            differences = np.nan_to_num(velocities[..., j, :] - velocities[..., i, :])
            weights = system.graph[i, j] * (r > 0)
            if self.ahead_only:
                weights = weights * (np.sum(gaps * headings[..., i, :], axis=-1) > 0)
                toward = _along(toward, headings[..., i, :])
            elif self.following:
                toward = along_lane(toward, headings[..., i, :])
            if self.following:
                differences = differences * headings[..., i, :]
            values = np.zeros((*r.shape, system.basis.n_functions))
            values[r > 0] = system.basis(r[r > 0])
            for coef, vectors in ((system.coef, toward), (self.alignment, differences)):
                sizes = np.einsum("...ek,ke->...e", values, coef[:, system.types[i, j] - 1])
                drift[..., i, :] += (weights * sizes)[..., None] * vectors
        drift[np.isnan(positions).any(axis=-1)] = np.nan
        return drift


def along_lane(gaps: Floats, headings: Floats) -> Floats:
    """Gaps turned to lie straight ahead or behind, as they would if the lane were straightened."""
    sides = np.sign(np.sum(gaps * headings, axis=-1, keepdims=True))
    return sides * np.linalg.norm(gaps, axis=-1, keepdims=True) * headings


def _along(vectors: Floats, directions: Floats) -> Floats:
    return np.sum(vectors * directions, axis=-1, keepdims=True) * directions


def simulate_inertial(
    acceleration: Acceleration,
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
