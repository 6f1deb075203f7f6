"""The clustering thresholds, and values for them from the estimate alone."""

from dataclasses import dataclass

import numpy as np

from hetips.core.clustering import Clusterer, separation, spread
from hetips.core.kmeans import unit_rows
from hetips.core.support.arrays import Floats

# Noise seldom makes a row this many times longer than its root mean square error.
_NOISE_REACH = 3.5
# Noise alone gives the rows a mean square error of about 1 in those units.
_NOISE_ALLOWANCE = 1.25


@dataclass(frozen=True)
class Thresholds:
    """The paper's z₀, θ₀ and Θ₀, in whitened coordinates and radians; None to derive one."""

    z0: float | None = None
    min_separation: float | None = None
    max_spread: float | None = None


ALL_DERIVED = Thresholds()


def derive_z0(norms: Floats, errors: Floats) -> float:
    """The cut in row norm that best parts rows that stand out from their noise from the rest."""
    order = np.argsort(norms)
    norms, stands_out = norms[order], (norms > _NOISE_REACH * errors)[order]
    # Mistakes of a cut just below each row, and of one above them all, up to a constant.
    mistakes = np.concatenate([[0], np.cumsum(np.where(stands_out, 1, -1))])
    bounds = np.concatenate([[0], norms, [2 * norms.max(initial=0) + 1e-300]])
    widths = np.where(mistakes == mistakes.min(), np.diff(bounds), -1)
    cut = np.argmax(widths)
    return float(bounds[cut] + bounds[cut + 1]) / 2


def derive_angles(
    embedding: Floats, errors: Floats, cluster: Clusterer, max_types: int
) -> tuple[float, float, int]:
    """θ₀, Θ₀ and the number of types to start from.

    That number is the least at which noise explains how far the rows stray from their centres,
    or failing that the one with the greatest θ/Θ. The angles are the ones that just admit it.
    """
    options = []
    for n_types in range(1, max_types + 1):
        clustering = cluster(n_types)
        edges = clustering.types > 0
        if not edges.any():
            return 0.0, np.pi, 1
        rows = embedding[edges]
        directions = unit_rows(clustering.centres.T)[clustering.types[edges] - 1]
        along = np.maximum(np.sum(rows * directions, axis=1, keepdims=True), 0)
        strays = np.linalg.norm(rows - along * directions, axis=1) / errors[edges]
        between = min(separation(clustering.centres), np.pi)
        within = spread(embedding, clustering.types) + 1e-6
        angles = 0.9 * between, 1.1 * within, n_types
        if np.mean(strays**2) <= _NOISE_ALLOWANCE and strays.max() <= _NOISE_REACH:
            return angles
        options.append((between / within * (n_types > 1), angles))
    return max(options)[1]
