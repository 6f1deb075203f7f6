"""The derivatives of an agent's rates by its edges' weights, the kernels and own motion."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hetips.core.bases import SplineBasis
from hetips.core.sensing.measure import Whitening
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.model.terms.own import Terms
from hetips.regression.design import Design

# Up to so many functions in each term, it is quicker to evaluate all of them than every fourth.
_FEW_FUNCTIONS = 16


class Jacobian:
    """An agent has a column for each of its edges, and then ``size`` that all agents have.

    Those are ``n_raw`` for the kernels, if they are ``free``; the regressors of the own ``terms``;
    any ``extra`` ones (P, steps, N, d); and last the residual of the pair terms alone. Sums over
    agents are then ``whitened``.
    """

    def __init__(
        self,
        design: Design,
        structure: Structure,
        free: bool,
        terms: Terms,
        extra: Sequence[Floats],
    ) -> None:
        self.design, self.structure, self.terms, self.extra = design, structure, terms, extra
        self.features = EdgeFeatures(design, structure, free and structure.n_types > 0)
        self.n_raw = self.features.kernels.size * free
        n_own = 0 if design.own is None else design.own.arena.size(terms)
        self.size = self.n_raw + n_own + len(extra) + 1

    def gram(self, agent: int, kept: list[Floats] | None = None) -> Floats:
        """The Gram matrix of the columns. They are added to ``kept`` chunk by chunk, if given."""
        gram: Any = 0
        for _, rows in self.design.finish(agent, self._columns(agent)):
            flat = rows.reshape(len(rows), -1)
            gram += flat @ flat.T
            if kept is not None:
                kept.append(rows)
        return gram

    def _columns(self, agent: int) -> Iterator[tuple[slice, Floats]]:
        design, sources = self.design, np.flatnonzero(self.structure.types[agent])
        weights, observed = self.structure.graph[agent, sources], design.steps.observed(agent)
        for chunk in design.chunks(len(sources) * self.features.width + self.size):
            edges, summed = self.features(agent, sources, chunk)
            extra = (each[chunk, agent].T[None] for each in self.extra)
            columns = design.own_columns(self.terms, agent, chunk), *extra, observed[None, :, chunk]
            own = np.vstack(columns) * design.steps.weights[chunk, agent]
            own[-1] -= np.tensordot(weights, edges, axes=1)
            yield chunk, np.vstack([edges, summed[: self.n_raw], own])


class EdgeFeatures:
    """Each edge's force at weight one and, if kernels are ``free``, each function's sum by type.

    Only a few neighbouring splines are non-zero at any distance. Among many, every fourth cubic
    is therefore evaluated as one function, and the distance says whose value it is. Those sums are
    in the splines' own coordinates, until they are ``whitened``.
    """

    def __init__(self, design: Design, structure: Structure, free: bool) -> None:
        basis, to_basis = design.basis, design.whitening.to_basis
        self.structure, self.inner_breaks, self.to_basis = structure, np.zeros(0), None
        self.kernels = structure.coef.T.copy() if free else np.eye(structure.n_types)
        self.features = design.features(None if free else structure.coef)
        self.n_parts = len(to_basis) // basis.n_functions
        few = not free or to_basis.shape[1] <= _FEW_FUNCTIONS * self.n_parts
        if few or not (isinstance(basis, SplineBasis) and basis.degree):
            self.n_parts = 1
            return
        teeth = np.eye(basis.degree + 1)[np.arange(basis.n_functions) % (basis.degree + 1)]
        combs = np.kron(np.eye(self.n_parts), teeth)
        self.features = replace(design, whitening=Whitening(combs, combs.T)).features()
        self.inner_breaks, self.to_basis = np.maximum(basis.breaks[1:-1], 0.0), to_basis
        self.kernels = self.kernels @ to_basis.T

    @property
    def width(self) -> int:
        return self.features.width

    def __call__(self, agent: int, sources: Ints, chunk: slice) -> tuple[Floats, Floats]:
        """Rows (sources, components, steps) and (types × functions, components, steps)."""
        pairs = self.features(agent, sources, chunk)
        n_sources, _, *shape = pairs.shape
        lowest = np.zeros((n_sources, shape[1]), dtype=np.int64)
        if len(self.inner_breaks):
            gaps = self.features.gaps(agent, sources, chunk)
            lowest[:] = np.searchsorted(self.inner_breaks**2, np.einsum("std,std->st", gaps, gaps))
        edges, summed = np.zeros((n_sources, *shape)), np.zeros((*self.kernels.shape, *shape))
        types = self.structure.types[agent, sources].astype(np.int64) - 1
        weights = self.structure.graph[agent, sources].astype(float)
        _gather(pairs, (lowest, self.n_parts), types, weights, self.kernels, edges, summed)
        return edges, summed.reshape(self.kernels.size, *shape)

    def whitened(self, products: Floats) -> Floats:
        """``products`` (rows, C), whose first columns are the sums, in the design's coordinates."""
        if self.to_basis is None:
            return products
        sums, others = np.split(products, [self.kernels.size], axis=-1)
        sums = sums.reshape(len(sums), *self.kernels.shape) @ self.to_basis
        return np.hstack([sums.reshape(len(sums), self.structure.coef.size), others])


@compiled("contract")
def _gather(
    pairs: Floats,
    layout: tuple[Ints, int],
    types: Ints,
    weights: Floats,
    kernels: Floats,
    edges: Floats,
    summed: Floats,
) -> None:
    """Within each term, feature m is the first function from ``lowest`` on that is m modulo 4."""
    lowest, n_parts = layout
    n_combs, n_functions = pairs.shape[1] // n_parts, kernels.shape[1] // n_parts
    for s in range(len(pairs)):
        kernel, sums = kernels[types[s]], summed[types[s]]
        for m in range(pairs.shape[1]):
            owners = np.arange(n_functions)
            owners += m // n_combs * n_functions + (m - owners) % n_combs
            for axis in range(pairs.shape[2]):
                for t, value in enumerate(pairs[s, m, axis]):
                    k = owners[lowest[s, t]]
                    edges[s, axis, t] += kernel[k] * value
                    sums[k, axis, t] += weights[s] * value
