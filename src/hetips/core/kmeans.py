"""Spherical and Euclidean k-means with k-means++ starts, all restarts run at once."""

import numpy as np

from hetips.core.support.arrays import Floats, Ints

_RESTARTS = 12
_MAX_ITERATIONS = 100


def unit_rows(rows: Floats) -> Floats:
    """Rows scaled to length one; zero rows stay zero."""
    norms = np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1)


def kmeans(
    points: Floats,
    n_clusters: int,
    rng: np.random.Generator,
    *,
    spherical: bool,
    weights: Floats | None = None,
) -> tuple[Ints, Floats]:
    """Labels and centres (one a row) of the best restart. Empty clusters are dropped.

    Spherical centres are normalised means of unit points (equation 3.6), and on the sphere the
    squared distance is twice the cosine distance, so one Lloyd iteration serves both kinds.
    """
    points = unit_rows(points) if spherical else points
    weights = np.ones(len(points)) if weights is None else weights
    centres = _spread_centres(points, weights, n_clusters, rng)
    labels = np.full((_RESTARTS, len(points)), -1)
    for _ in range(_MAX_ITERATIONS):
        distances = _squared_distances(points, centres)
        previous, labels = labels, distances.argmin(axis=1)
        if np.array_equal(labels, previous):
            break
        membership = (labels[:, None] == np.arange(n_clusters)[:, None]) * weights
        mass = membership.sum(axis=2, keepdims=True)
        means = membership @ points / np.where(mass > 0, mass, 1)
        centres = np.where(mass > 0, unit_rows(means) if spherical else means, centres)
    costs = distances.min(axis=1) @ weights
    # Restarts that find one partition tie up to rounding; the first wins on every machine.
    best = np.argmax(costs <= costs.min() * (1 + 1e-9))
    used, compact = np.unique(labels[best], return_inverse=True)
    return compact, centres[best, used]


def _squared_distances(points: Floats, centres: Floats) -> Floats:
    """(restarts, clusters, points)."""
    lengths = np.sum(centres**2, axis=-1, keepdims=True) + np.sum(points**2, axis=-1)
    return np.maximum(lengths - 2 * centres @ points.T, 0)


def _spread_centres(
    points: Floats, weights: Floats, n_clusters: int, rng: np.random.Generator
) -> Floats:
    """k-means++: draw each centre in proportion to its squared distance from those before."""
    centres = np.empty((_RESTARTS, n_clusters, points.shape[1]))
    nearest = np.ones((_RESTARTS, len(points)))
    for q in range(n_clusters):
        cumulative = np.cumsum(nearest * weights, axis=1)
        draws = rng.random((_RESTARTS, 1)) * cumulative[:, -1:]
        centres[:, q] = points[(cumulative < draws).sum(axis=1)]
        distances = _squared_distances(points, centres[:, q : q + 1])[:, 0]
        nearest = np.minimum(nearest, distances) if q else distances
    return centres
