"""Fourth-order velocities for smooth tracks, such as an ODE's solution sampled finely."""

from dataclasses import replace

import numpy as np

from hetips.arrays import Floats, Ints
from hetips.sensing.steps import Steps

# Tracks are smooth if a velocity's second difference is typically below this share of it.
_SMOOTH = 0.1


def is_smooth(steps: Steps) -> bool:
    inner = _inner_steps(steps)
    inner = inner[:: len(inner) // 1024 + 1]
    jerks = np.linalg.norm(_jerks(steps, inner), axis=-1)
    speeds = np.linalg.norm(steps.velocities[inner], axis=-1)
    moving = np.isfinite(jerks) & (speeds > 0)
    return bool(moving.any() and np.median(jerks[moving] / speeds[moving]) < _SMOOTH)


def sharpen(steps: Steps, dt: float) -> Steps:
    """Correct midpoint ``steps`` by the cubic through the four nearest frames.

    Where the correction is large, as in a close encounter, the frames do not resolve the motion.
    Such steps lose weight before any model is fitted, so no kernel is bent to explain them.
    """
    inner = _inner_steps(steps)
    # The first and last step of a stretch borrow the cubic of the step beside them.
    centre = np.full(len(steps), -1)
    centre[inner - 1], centre[inner + 1] = inner, inner
    centre[inner] = inner
    own = np.flatnonzero(centre >= 0)
    centre = centre[own]
    jerks = np.nan_to_num(_jerks(steps, centre))
    bends = np.nan_to_num(steps.velocities[centre + 1] - steps.velocities[centre - 1]) / 2
    bends += (own - centre)[:, None, None] * jerks

    positions, velocities, weights = (
        array.copy(order="K") for array in (steps.positions, steps.velocities, steps.weights)
    )
    positions[own] -= dt * bends / 8
    velocities[own] -= jerks / 24
    sizes = np.linalg.norm(jerks, axis=-1)
    if sizes.any():
        weights[own] /= np.hypot(1, sizes / np.quantile(sizes[sizes > 0], 0.8))
    return replace(steps, positions=positions, velocities=velocities, weights=weights)


def _inner_steps(steps: Steps) -> Ints:
    return np.flatnonzero(steps.continues[1:-1] & steps.continues[2:]) + 1


def _jerks(steps: Steps, inner: Ints) -> Floats:
    return steps.velocities[inner + 1] - 2 * steps.velocities[inner] + steps.velocities[inner - 1]
