"""The two particle systems of Kipf et al. (2018), written from their description.

Unit masses move in a plane between elastic walls. Every run has a graph of its own.
"""

import numpy as np

from hetips.core.support.arrays import Floats

DT, N_FRAMES = 0.1, 49
_SUBSTEPS = 100
_WALL, _SPEED, _STIFFNESS, _MOST_FORCE = 5.0, 0.5, 0.1, 100.0


def springs(n_runs: int, n_particles: int, seed: int) -> tuple[Floats, Floats]:
    """Positions (runs, frames, N, 2), and (runs, N, N): 1 where a spring joins a pair, else 0."""
    rng = np.random.default_rng(seed)
    joined = np.triu(rng.random((n_runs, n_particles, n_particles)) < 0.5, 1)
    signs = 1.0 * (joined | joined.swapaxes(1, 2))
    return _leapfrog(_STIFFNESS * signs, 1, 0.5, rng), signs


def charges(n_runs: int, n_particles: int, seed: int) -> tuple[Floats, Floats]:
    """Positions (runs, frames, N, 2), and (runs, N, N): 1 where a pair attracts, -1 if not."""
    rng = np.random.default_rng(seed)
    charge = rng.choice([-1.0, 1.0], (n_runs, n_particles))
    signs = -charge[:, :, None] * charge[:, None] * (1 - np.eye(n_particles))
    return _leapfrog(signs, -2, 1.0, rng), signs


def _leapfrog(pulls: Floats, power: int, spread: float, rng: np.random.Generator) -> Floats:
    """Runs in which j pulls i with the force ``pulls[run, i, j]`` times distance to a power.

    The start is not recorded: the first frame comes one interval after it.
    """
    n_runs, n_particles, _ = pulls.shape
    positions = spread * rng.standard_normal((2, n_runs, n_particles))
    velocities = rng.standard_normal(positions.shape)
    velocities *= _SPEED / np.linalg.norm(velocities, axis=0)
    frames, step = np.empty((N_FRAMES, *positions.shape)), DT / _SUBSTEPS
    for frame in frames:
        for _ in range(_SUBSTEPS):
            gaps = positions[..., None, :] - positions[..., None]
            r = np.sqrt(gaps[0] ** 2 + gaps[1] ** 2 + np.eye(n_particles))
            forces = np.einsum("rij,drij->dri", pulls / r ** (1 - power), gaps)
            velocities += step * np.clip(forces, -_MOST_FORCE, _MOST_FORCE)
            positions += step * velocities
            beyond = positions - np.clip(positions, -_WALL, _WALL)
            positions -= 2 * beyond
            velocities = np.where(beyond, -np.sign(beyond) * np.abs(velocities), velocities)
        frame[:] = positions
    return np.ascontiguousarray(frames.transpose(2, 0, 3, 1))
