"""The features of an agent's edges: one row for each edge, and one for each kernel coefficient."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import SplineBasis
from hetips.core.sensing.measure import Whitening
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.regression.design import Design

# Up to so many functions in each part, evaluating all of them is quicker than combing.
_FEW_FUNCTIONS = 16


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
        few = (
            not free or not structure.n_types or to_basis.shape[1] <= _FEW_FUNCTIONS * self.n_parts
        )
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

    def whitened(self, rows: Floats, first: int) -> Floats:
        """``rows``, with the sums that start at ``first`` in the sensor's coordinates."""
        if self.to_basis is None:
            return rows
        before, sums, after = np.split(rows, [first, first + self.kernels.size])
        sums = self.to_basis.T @ sums.reshape(*self.kernels.shape, -1)
        return np.concatenate([before, sums.reshape(-1, *rows.shape[1:]), after])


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
    """Within each part, feature m is the first function from ``lowest`` on that lies in comb m."""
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
