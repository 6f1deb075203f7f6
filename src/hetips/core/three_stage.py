"""The paper's method: sensing, clustering, then factorization and refinement."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from hetips.core.als import LowRankFit, alternating_least_squares, least_squares, row_errors
from hetips.core.clustering import (
    Clustering,
    Outcome,
    cluster_directions,
    cluster_positions,
    search_n_types,
    support,
)
from hetips.core.factorization import Scales, factorize
from hetips.core.kmeans import unit_rows
from hetips.core.refinement import Refinement, refine
from hetips.core.sensing.problem import Sensing, sense
from hetips.core.structure import NOTHING_KNOWN, Known, Structure
from hetips.core.support.arrays import Floats, Mask
from hetips.core.thresholds import ALL_DERIVED, Thresholds, derive_angles, derive_z0


@dataclass(frozen=True)
class Stages:
    """Each stage's result, in whitened coordinates; None for a stage that did not run.

    Known types need no ``low_rank`` fit. Nothing follows a ``clustering`` that failed. With a
    known graph or known kernels there are no ``scales`` to solve for.
    """

    low_rank: LowRankFit | None
    thresholds: Thresholds
    clustering: Clustering
    factorization: Structure | None = None
    scales: Scales | None = None
    refinement: Refinement | None = None


def fit_three_stage(
    sensing: Sensing,
    rng: np.random.Generator,
    *,
    n_types: int | None = None,
    max_types: int = 8,
    known: Known = NOTHING_KNOWN,
    thresholds: Thresholds = ALL_DERIVED,
    solver: str = "als",
    tol: float = 1e-6,
    max_iter: int = 500,
    rank: int | None = None,
    shrinkage: float = 1.0,
) -> Stages:
    """Run the stages that what is ``known`` leaves to do (Sections 3.1 to 3.4).

    ``rank`` limits the rank of Z; by default it is ``n_types``, or failing that ``max_types``.
    ``shrinkage`` scales the ridges of Algorithms 1 and 5, and 0 runs them as printed.
    """
    if known.types is not None:
        start = _start_from_types(sensing, known)
        stages = Stages(None, thresholds, Clustering(start.types, start.coef))
    else:
        if known.coef is not None or solver == "least_squares":
            fit = least_squares(sensing, known.coef)
        else:
            rank = rank or n_types or max_types
            fit = alternating_least_squares(
                sensing, rank, rng, tol=tol, max_iter=max_iter, shrinkage=shrinkage
            )
        classifier = _Classifier(sensing, fit, known, int(rng.integers(2**63)))
        thresholds, clustering = classifier.classify(n_types, max_types, thresholds)
        stages = Stages(fit, thresholds, clustering)
        if clustering.outcome is not Outcome.SUCCESS:
            return stages
        start, scales = _factorize(classifier.embedding, clustering, known)
        stages = replace(stages, factorization=start, scales=scales)
    if not np.array_equal(start.types > 0, sensing.candidates):
        sensing = sense(sensing.operator, start.types > 0)
    refinement = refine(sensing, start, known, tol=tol, max_iter=max_iter, shrinkage=shrinkage)
    return replace(stages, refinement=refinement)


def _start_from_types(sensing: Sensing, known: Known) -> Structure:
    assert known.types is not None
    graph = unit_rows(1.0 * (known.types > 0)) if known.graph is None else known.graph
    coef = np.zeros((sensing.size, known.types.max())) if known.coef is None else known.coef
    return Structure(graph, known.types * (graph > 0), coef)


def _factorize(
    embedding: Floats, clustering: Clustering, known: Known
) -> tuple[Structure, Scales | None]:
    types, centres = clustering.types, clustering.centres
    if known.graph is not None:
        return Structure(known.graph, types, centres), None
    norms = np.linalg.norm(embedding, axis=-1)
    if known.coef is not None:
        sizes = np.concatenate([[np.inf], np.linalg.norm(centres, axis=0)])
        return Structure(norms / sizes[types], types, centres), None
    return factorize(norms, types, centres)


@dataclass
class _Classifier:
    """Stage 2 for one estimate of Z: picks the algorithm and fills in missing thresholds."""

    sensing: Sensing
    fit: LowRankFit
    known: Known
    seed: int

    @cached_property
    def embedding(self) -> Floats:
        return self.fit.embedding

    @cached_property
    def errors(self) -> Floats:
        return row_errors(self.sensing, self.fit)

    def classify(
        self, n_types: int | None, max_types: int, given: Thresholds
    ) -> tuple[Thresholds, Clustering]:
        graph, z0 = self.known.graph, given.z0
        if graph is None and z0 is None:
            pairs = self.sensing.candidates
            z0 = derive_z0(np.linalg.norm(self.embedding[pairs], axis=1), self.errors[pairs])
        given = replace(given, z0=z0)
        if self.known.coef is not None:
            edges = support(self.embedding, z0 or 0) if graph is None else graph > 0
            return given, self._nearest_kernels(edges, self.known.coef)

        @cache
        def cluster(count: int) -> Clustering:
            rng = np.random.default_rng([self.seed, count])
            if graph is None:
                return cluster_directions(self.embedding, z0 or 0, count, rng)
            return cluster_positions(self.embedding, graph, count, rng)

        if n_types is not None:
            return given, cluster(n_types)
        start, between, within = max_types, given.min_separation, given.max_spread
        if between is None or within is None:
            *derived, start = derive_angles(self.embedding, self.errors, cluster, max_types)
            between = derived[0] if between is None else between
            within = derived[1] if within is None else within
        clustering = search_n_types(self.embedding, cluster, between, within, start, max_types)
        return Thresholds(z0, between, within), clustering

    def _nearest_kernels(self, edges: Mask, coef: Floats) -> Clustering:
        rows, graph = self.embedding[edges], self.known.graph
        if graph is None:
            closeness = rows @ unit_rows(coef.T).T
        else:
            closeness = 2 * rows @ coef - np.outer(graph[edges], np.sum(coef**2, axis=0))
        types = np.zeros(edges.shape, dtype=int)
        types[edges] = closeness.argmax(axis=1) + 1
        return Clustering(types, coef, Outcome.SUCCESS if edges.any() else Outcome.NO_EDGES)
