"""On which features: the velocity that each kernel would give an agent from each source."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import njit

from hetips.arrays import Floats, Ints
from hetips.model.bases import Basis
from hetips.model.system import wrap
from hetips.sensing.steps import Steps

# Numbers in one chunk of features, so that memory does not grow with the recording.
_CHUNK_SIZE = 2**21
_LOOKUP_CELLS = 8
_ZERO, _HOLD, _PERIODIC = range(3)


class PairFeatures:
    """Rows of the sensing tensor (equation 2.4) for the kernels with coefficients ``coef``."""

    def __init__(self, steps: Steps, basis: Basis, coef: Floats) -> None:
        self.steps, self.basis, self.coef = steps, basis, coef
        self.width = coef.shape[1]
        self._table: tuple[Any, ...] | None = None
        if table := basis.table:
            breaks = table.breaks
            cells = np.linspace(breaks[0], breaks[-1], max(_LOOKUP_CELLS * len(breaks), 2048))
            first_piece = np.searchsorted(breaks[1:-1], cells, side="right").astype(np.uint32)
            pieces = np.ascontiguousarray((table.coef @ coef).transpose(2, 0, 1))
            outside = ("zero", "hold", "periodic").index(table.outside)
            box = np.zeros(steps.dimension) if steps.box is None else steps.box.astype(float)
            self._table = box, breaks, first_piece, pieces, outside

    def chunks(self, n_sources: int) -> Iterator[slice]:
        """Stretches of steps whose features are small enough to hold."""
        length = max(_CHUNK_SIZE // max(n_sources * self.width * self.steps.dimension, 1), 64)
        for start in range(0, len(self.steps), length):
            yield slice(start, min(start + length, len(self.steps)))

    def __call__(self, agent: int, sources: Ints, chunk: slice, dtype: type = np.float64) -> Floats:
        """Weighted features (sources, kernels, d × steps); zero for the agent itself."""
        steps = self.steps
        weights = np.ascontiguousarray(steps.weights[chunk, agent])
        out: Floats = np.empty((len(sources), self.width, steps.dimension, len(weights)), dtype)
        if self._table:
            sources = np.ascontiguousarray(sources, dtype=np.int64)
            _tabulated(steps.coordinates, agent, sources, chunk.start, weights, *self._table, out)
        else:
            positions = steps.positions[chunk]
            gaps = wrap(positions[:, sources] - positions[:, agent, None], steps.box)
            gaps[np.isnan(gaps).any(axis=-1)] = 0
            vectors = np.tensordot(self.basis.vectors(gaps), self.coef, axes=(2, 0))
            np.multiply(vectors.transpose(1, 3, 2, 0), weights, out=out)
        return out.reshape(len(sources), self.width, steps.dimension * len(weights))


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "arcp"})
def _tabulated(
    coordinates: Floats,
    agent: int,
    sources: Ints,
    start: int,
    weights: Floats,
    box: Floats,
    breaks: Floats,
    first_piece: Ints,
    pieces: Floats,
    outside: int,
    out: Floats,
) -> None:
    """Fill ``out`` from a cubic table. Each inner loop runs over time, so that it vectorises."""
    dimension, length = out.shape[2:]
    low, high = breaks[0], breaks[-1]
    cells_per_unit = (len(first_piece) - 1) / (high - low)
    last_piece = np.uint32(len(breaks) - 2)
    direction = np.empty((dimension, length))
    r, factor, value = np.empty(length), np.empty(length), np.empty(length)
    piece = np.empty(length, np.uint32)
    for s in range(len(sources)):
        r[:] = 0
        for axis in range(dimension):
            there = coordinates[sources[s], axis, start : start + length]
            here = coordinates[agent, axis, start : start + length]
            gap, side = direction[axis], box[axis]
            for t in range(length):
                gap[t] = there[t] - here[t]
            if side > 0:
                for t in range(length):
                    gap[t] -= side * np.rint(gap[t] / side)
            for t in range(length):
                r[t] += gap[t] * gap[t]
        for t in range(length):
            # The comparison is false for NaN too: absent and coincident agents give zero.
            x = np.sqrt(r[t]) if r[t] > 0 else 0.0
            inside = x > 0 and (outside != _ZERO or low <= x <= high)
            factor[t] = weights[t] / x if inside else 0.0
            if outside == _PERIODIC:
                x -= high * np.floor(x / high)
            r[t] = min(x, high) if x > low else low
        for axis in range(dimension):
            gap = direction[axis]
            for t in range(length):
                gap[t] = gap[t] * factor[t] if factor[t] > 0 else 0.0
        for t in range(length):
            p = first_piece[np.uint32((r[t] - low) * cells_per_unit)]
            while p < last_piece and r[t] >= breaks[p + np.uint32(1)]:
                p = np.uint32(p + 1)
            piece[t] = p
            r[t] -= breaks[p]
        for q in range(out.shape[1]):
            cubic = pieces[q]
            for t in range(length):
                p, x = piece[t], r[t]
                value[t] = cubic[p, 0] + x * (cubic[p, 1] + x * (cubic[p, 2] + x * cubic[p, 3]))
            for axis in range(dimension):
                row, gap = out[s, q, axis], direction[axis]
                for t in range(length):
                    row[t] = value[t] * gap[t]
