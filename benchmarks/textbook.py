"""Algorithm 1 as a textbook would write it: the baseline for speed, and an independent answer.

It keeps the whole sensing tensor and calls ``lstsq`` once for each agent in each sweep. It shares
no code with the library beyond evaluating the basis.
"""

from collections.abc import Callable

import numpy as np

from hetips.core.support.arrays import Floats


def sensing_tensor(
    runs: Floats, dt: float, basis: Callable[[Floats], Floats]
) -> tuple[list[Floats], list[Floats]]:
    """Each agent's features (equations, N-1, K) and velocities (equations,)."""
    n_agents, dimension = runs.shape[2:]
    positions = runs[:, :-1].reshape(-1, n_agents, dimension)
    velocities = (np.diff(runs, axis=1) / dt).reshape(positions.shape)
    features = []
    for i in range(n_agents):
        gaps = np.delete(positions, i, axis=1) - positions[:, i, None]
        r = np.linalg.norm(gaps, axis=-1)
        values = basis(r)
        rows = np.einsum("tjk,tjd->tdjk", values, gaps / r[..., None], order="C")
        features.append(rows.reshape(-1, *values.shape[1:]))
    return features, [velocities[:, i].ravel() for i in range(n_agents)]


def textbook_als(
    runs: Floats,
    dt: float,
    basis: Callable[[Floats], Floats],
    rank: int,
    tol: float = 1e-6,
    max_iter: int = 100,
    seed: int = 0,
) -> Floats:
    """Z, (N, N, K), in the coordinates of ``basis``."""
    features, velocities = sensing_tensor(runs, dt, basis)
    n_agents, size = len(features), features[0].shape[2]
    u = np.random.default_rng(seed).standard_normal((n_agents, n_agents - 1, rank))
    rows = np.zeros((n_agents, n_agents - 1, size))
    for _ in range(max_iter):
        tall = np.concatenate([u[i].T @ features[i] for i in range(n_agents)])
        c = np.linalg.lstsq(tall.reshape(len(tall), -1), np.concatenate(velocities), rcond=None)[0]
        c = c.reshape(rank, size).T
        for i in range(n_agents):
            design = (features[i].reshape(-1, size) @ c).reshape(len(velocities[i]), -1)
            u[i] = np.linalg.lstsq(design, velocities[i], rcond=None)[0].reshape(-1, rank)
        previous, rows = rows, u @ c.T
        if np.linalg.norm(rows - previous) <= tol * np.linalg.norm(rows):
            break
    embedding = np.zeros((n_agents, n_agents, size))
    embedding[~np.eye(n_agents, dtype=bool)] = rows.reshape(-1, size)
    return embedding
