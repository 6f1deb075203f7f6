"""Where to draw the nodes of a network."""

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

from hetips.core.support.arrays import Floats, Ints, Mask


def spread(linked: Mask) -> Floats:
    """Points (N, 2) in the unit disc, about as far apart as the nodes are along edges.

    Classical scaling gives the start, and stress majorization untangles it.
    """
    hops = shortest_path(linked | linked.T, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(len(hops)) - 1 / len(hops)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    # The nudge parts nodes that have the same neighbours.
    nudge = np.random.default_rng(0).normal(0, 0.01, (len(hops), 2))
    points = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + nudge
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(100):
        pull = weights * hops / np.maximum(cdist(points, points), 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    # A crowded centre is widened until it fills the disc evenly.
    radii = np.maximum(np.linalg.norm(points, axis=1), 1e-9)
    even = np.sqrt(rankdata(radii) / len(radii))
    return points * (np.maximum(radii / radii.max(), even) / radii)[:, None]


def circle(linked: Mask, groups: Ints) -> Floats:
    """Points (N, 2) on the unit circle, by group, and with neighbours close if edges are few."""
    places = np.arange(len(linked), dtype=float)
    if linked.sum() <= 2 * len(linked):
        places = np.arctan2(*spread(linked).T)
    ranks = np.argsort(np.lexsort((places, groups)))
    angles = 2 * np.pi * ranks / len(linked)
    return np.column_stack([np.sin(angles), np.cos(angles)])
