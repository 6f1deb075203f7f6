"""A quick sign, in the errors alone, that tracks fitted with inertia have none."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from hetips.core.support.arrays import Floats, Mask
from hetips.posing.smoothing import Smoothing, misfit

# The lead in log likelihood, for each equation, that is too large for chance or rough kernels.
_CLEAR = 0.01


def moves_positions(values: Floats, links: Mask) -> bool:
    """Whether the noise acts on positions directly.

    Noise that moves positions has the spectrum s in a second difference, between the 1 of noise
    that changes velocities and the s² of errors of measurement.
    """
    if not links.any():
        return False

    def best(family: Callable[[float], Smoothing]) -> float:
        search = minimize_scalar(lambda x: misfit(family(np.exp(x)), values, links), None, (-4, 16))
        return float(search.fun)

    return best(partial(Smoothing.of, 2)) - best(Smoothing) > _CLEAR * values.size
