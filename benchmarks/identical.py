"""Identical agents with inertia in a trap, where every pair has one pull and one alignment."""

from functools import cache

import numpy as np

from benchmarks.motion import integrate
from hetips.core.support.arrays import Floats

N_AGENTS, N_FRAMES = 4, 2000
SPACINGS = 0.1, 0.4
_SIGMA = 0.7
_FINE = min(SPACINGS)


def force(x: Floats, v: Floats) -> Floats:
    gaps, slips = (a[..., None, :, :] - a[..., None, :] for a in (x, v))
    r = np.linalg.norm(gaps, axis=-1, keepdims=True)
    pulls = gaps * (np.exp(-r / 2) - 3 * np.exp(-(r**2)))
    return np.sum(pulls + 0.5 * slips / (1 + r**2), axis=-2) - 0.3 * x - 0.2 * v


def _move(rng: np.random.Generator, n_runs: int, duration: float) -> Floats:
    x, v = rng.standard_normal((2, n_runs, N_AGENTS, 2))
    return integrate(rng, force, x, v, round(duration / _FINE), _FINE, _SIGMA)


@cache
def _long_run(seed: int) -> Floats:
    return _move(np.random.default_rng([seed, 0]), 1, N_FRAMES * max(SPACINGS))[0]


def record(seed: int, dt: float, noise: float) -> Floats:
    """The first frames (N_FRAMES, N, 2) of one run, ``dt`` apart and with errors of position."""
    frames = _long_run(seed)[:: round(dt / _FINE)][:N_FRAMES]
    return frames + noise * np.random.default_rng([seed, 1]).standard_normal(frames.shape)


def fresh_states(seed: int) -> tuple[Floats, Floats]:
    """Positions and velocities at the ends of new runs, long enough to forget their starts."""
    runs = _move(np.random.default_rng([seed, 2]), 500, 20)
    return runs[:, -1], (runs[:, -1] - runs[:, -2]) / _FINE
