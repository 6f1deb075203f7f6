"""Stage 2: types from the rows of Z.

Algorithms 2 and 3 cluster directions. Algorithms 6 and 7, for a known graph, cluster positions.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from hetips.core.kmeans import kmeans, unit_rows
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.systems import order_by_first_appearance


class Outcome(StrEnum):
    """How a classification ended."""

    SUCCESS = "success"
    NO_EDGES = "no_edges"
    OSCILLATION = "oscillation"
    OUT_OF_RANGE = "out_of_range"

    @property
    def advice(self) -> str:
        return {
            Outcome.SUCCESS: "",
            Outcome.NO_EDGES: "No row of Z reaches the threshold z0: lower it, or add data.",
            Outcome.OSCILLATION: (
                "The search swings between two numbers of types: the fewer are too spread out "
                "and the more too close together. Add data, pass n_types, or loosen the angles."
            ),
            Outcome.OUT_OF_RANGE: (
                "No number of types up to max_types gives tight, separate clusters. Add data, "
                "pass n_types, raise max_types, or loosen the angles."
            ),
        }[self]


@dataclass(frozen=True)
class Clustering:
    """Types (N, N) in order of first appearance, and their centres (K, Q).

    After a failure these are the last attempt's.
    """

    types: Ints
    centres: Floats
    outcome: Outcome = Outcome.SUCCESS


Clusterer = Callable[[int], Clustering]


def cluster_directions(
    embedding: Floats, z0: float, n_types: int, rng: np.random.Generator
) -> Clustering:
    """Algorithm 2: spherical k-means on the rows of Z whose norm reaches ``z0``."""
    edges = support(embedding, z0)
    if not edges.any():
        return Clustering(edges.astype(int), np.zeros((embedding.shape[2], 0)), Outcome.NO_EDGES)
    return _as_types(edges, *kmeans(embedding[edges], n_types, rng, spherical=True))


def cluster_positions(
    embedding: Floats, graph: Floats, n_types: int, rng: np.random.Generator
) -> Clustering:
    """Algorithm 6, for any known graph: k-means on the rows of Z divided by their weights.

    The centres are then the kernels. Dividing magnifies the noise of a light edge, so a row
    counts by its squared weight, which changes nothing on a complete graph.
    """
    edges = graph > 0
    points = embedding[edges] / graph[edges][:, None]
    return _as_types(
        edges, *kmeans(points, n_types, rng, spherical=False, weights=graph[edges] ** 2)
    )


def search_n_types(
    embedding: Floats,
    cluster: Clusterer,
    min_separation: float,
    max_spread: float,
    start: int,
    max_types: int,
) -> Clustering:
    """Algorithms 3 and 7: change Q until θ > θ₀ (``min_separation``) and Θ < Θ₀ (``max_spread``).

    A number of types is never tried twice, since the search would then cycle for ever.
    """
    n_types, tried = start, set()
    while True:
        tried.add(n_types)
        clustering = cluster(n_types)
        if clustering.outcome is not Outcome.SUCCESS:
            return clustering
        if separation(clustering.centres) <= min_separation:
            n_types -= 1
        elif spread(embedding, clustering.types) >= max_spread:
            n_types += 1
        else:
            return clustering
        if n_types in tried:
            return replace(clustering, outcome=Outcome.OSCILLATION)
        if not 1 <= n_types <= max_types:
            return replace(clustering, outcome=Outcome.OUT_OF_RANGE)


def support(embedding: Floats, z0: float) -> Mask:
    """The pairs outside the paper's set I₀ (equation 3.5)."""
    norms = np.linalg.norm(embedding, axis=-1)
    return (norms >= z0) & (norms > 0)


def separation(centres: Floats) -> float:
    """θ, the least angle between two columns (equation 3.9); infinite for a single one."""
    directions = unit_rows(centres.T)
    cosines = (directions @ directions.T)[np.triu_indices(len(directions), 1)]
    return float(np.arccos(np.clip(cosines, -1, 1)).min(initial=np.inf))


def spread(embedding: Floats, types: Ints) -> float:
    """Θ, the greatest angle between two rows of one type (equation 3.8)."""
    least = 1.0
    for label in range(1, types.max() + 1):
        rows = unit_rows(embedding[types == label])
        for start in range(0, len(rows), 256):
            least = min(least, (rows[start : start + 256] @ rows[start:].T).min())
    return float(np.arccos(max(least, -1)))


def _as_types(edges: Mask, labels: Ints, centres: Floats) -> Clustering:
    types = np.zeros(edges.shape, dtype=int)
    types[edges] = labels + 1
    types, columns = order_by_first_appearance(types)
    return Clustering(types, centres.T[:, columns])
