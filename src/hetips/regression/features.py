"""Regressors of any pair terms: the rate that each kernel would give, from each source."""

import numpy as np

from hetips.core.bases import Basis
from hetips.core.sensing.features import Grid, PairFeatures, evaluate_cubics, locate, separate
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.compiled import compiled
from hetips.model.terms.state import unit_vectors
from hetips.regression.steps import Steps

# Sources are taken a few at a time, so that about this many pairs stay in the processor's cache.
_BLOCK = 2**14


class TermFeatures(PairFeatures):
    """For kernels with coefficients (terms × K, Q): the curves of one term above the next's."""

    samples: Steps

    def __init__(self, steps: Steps, basis: Basis, coef: Floats) -> None:
        self.terms = steps.terms(basis)
        self.curves = coef.reshape(len(self.terms), basis.n_functions, coef.shape[1])
        super().__init__(steps, basis, self.curves[0])
        if basis.table:
            self.cubics = np.array([basis.table.cubics(each) for each in self.curves])
        # In the whole basis each kernel has only one term, and the others are not evaluated.
        self.present: Mask = np.asarray(self.curves.any(axis=1))
        self.present[0] |= ~self.present.any(axis=0)
        self.adds = self.present.cumsum(axis=0) > 1

    def __call__(self, agent: int, sources: Ints, chunk: slice, dtype: type = np.float64) -> Floats:
        steps = self.samples
        weights = np.ascontiguousarray(steps.weights[chunk, agent])
        target = steps.state(agent, chunk)
        out: Floats = np.empty((len(sources), self.width, steps.n_components, len(weights)), dtype)
        count = 1 + _BLOCK // len(weights)
        for block in (slice(first, first + count) for first in range(0, len(sources), count)):
            source = steps.states[sources[block], :, chunk]
            if self.grid:
                others = np.ascontiguousarray(source.positions)
                toward, places = _locate(others, target.positions, weights, self.grid)
            else:
                gaps = self.gaps(agent, sources[block], chunk).swapaxes(1, 2)
                toward = unit_vectors(gaps)
                # The basis' own vectors, along the gaps, are its values where it has any.
                values = np.einsum("stkd,sdt->stk", self.basis.vectors(gaps.swapaxes(1, 2)), toward)
                out[block] = 0
            for t, term in enumerate(self.terms):
                vectors = steps.components(term.vectors(toward, target, source), target)
                if self.grid:
                    flags = self.present[t], self.adds[t]
                    _evaluate(self.cubics[t], flags, places, vectors, out[block])
                else:
                    curves = (values @ self.curves[t]).swapaxes(1, 2)[:, :, None]
                    out[block] += curves * np.nan_to_num(vectors)[:, None] * weights
        out[sources == agent] = 0
        return out


@compiled("contract", "arcp")
def _locate(
    sources: Floats, target: Floats, weights: Floats, grid: Grid
) -> tuple[Floats, tuple[Ints, Floats, Floats]]:
    """Directions to ``sources`` (S, d, n); then (S, n) each pair's piece, offset and weight."""
    shape = len(sources), len(weights)
    toward, pieces = np.empty(sources.shape), np.empty(shape, np.uint32)
    offsets, scales, used = np.empty(shape), np.empty(shape), 1.0 * (weights > 0)
    for s in range(len(sources)):
        separate(sources[s], 0, target, grid[0], toward[s], offsets[s])
        locate(grid, used, toward[s], offsets[s], pieces[s], scales[s])
        for t in range(len(weights)):
            scales[s, t] = weights[t] if scales[s, t] > 0 else 0.0
    return toward, (pieces, offsets, scales)


@compiled("contract", "arcp")
def _evaluate(
    cubics: Floats,
    flags: tuple[Mask, Mask],
    places: tuple[Ints, Floats, Floats],
    vectors: Floats,
    out: Floats,
) -> None:
    """Put each present curve times the weighted ``vectors`` in ``out``, or add it there."""
    (present, adds), (pieces, offsets, weights) = flags, places
    weighted, spare = np.empty(vectors.shape[1:]), np.empty(vectors.shape[2])
    for s in range(len(vectors)):
        for axis in range(len(weighted)):
            for t, value in enumerate(vectors[s, axis]):
                # A source whose velocity is unknown gives NaN, which is not equal to itself.
                weighted[axis, t] = value * weights[s, t] if value == value else 0.0
        for q in range(len(cubics)):
            if present[q]:
                evaluate_cubics(
                    cubics[q], pieces[s], offsets[s], weighted, spare, out[s, q], adds[q]
                )
