"""What the null says of a finished fit: the edges that chance gives, and those it could hide."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, ndtri

from hetips.core.structure import Structure
from hetips.regression.design import Design
from hetips.regression.scores import DECISIVE
from hetips.regression.surrogates import SHAPES, measure_null

# A first edge is penalised for its type too, and about as much again for the kernel.
_FIRST_TYPE = 2 * DECISIVE


@dataclass(frozen=True)
class Chance:
    """As ``chance_edges`` and ``detectable``. If edges were ``sought``, NaN is for lack of data."""

    edges: float = np.nan
    detectable: float = np.nan
    sought: bool = True


def assess_chance(
    design: Design, structure: Structure, cost: float, variance: float, least_strength: float = 0.0
) -> Chance:
    """For edges that must save ``cost`` times ``variance``, or else have the ``least_strength``."""
    if not (cost or least_strength):
        return Chance(sought=False)
    present = np.flatnonzero(design.n_equations)
    if (null := measure_null(design, present, structure)) is None:
        return Chance()
    penalty = (cost + _FIRST_TYPE * (not structure.n_types)) * variance
    bars = np.sqrt(np.maximum(penalty, least_strength**2 * null.exposures))
    # One agent's surrogates are too few to say how far its own tail reaches.
    n_independent = 1 / np.mean(1 / null.n_independent)
    spreads = np.sqrt(null.left / n_independent)
    # An edge is free in its weight, and in its share of the shape of its kernel: an F-test.
    n_edges = max(int(np.count_nonzero(structure.types)), 1)
    freedom = 1 + (SHAPES - 1) * max(structure.n_types, 1) / n_edges
    tails = fdtrc(freedom, n_independent, (bars / spreads) ** 2 / freedom)
    edges = len(present) * (len(present) - 1) * np.mean(tails)
    strengths = (bars + ndtri(0.8) * spreads) / np.sqrt(null.exposures)
    return Chance(float(edges), float(np.median(strengths)))
