"""The sensing tensor (equation 2.4): the velocity that each kernel would give from each source."""

import numpy as np

from hetips.core.bases import Basis
from hetips.core.sensing.samples import Samples
from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.core.support.compiled import compiled

_LOOKUP_CELLS = 8
_ZERO, _HOLD, _PERIODIC = range(3)
# The box, the breaks of a cubic table, the piece at each of many even cells, and what lies outside.
Grid = tuple[Floats, Floats, Ints, int]


class PairFeatures:
    """Rows of the sensing tensor for kernels with coefficients (K, Q)."""

    def __init__(self, samples: Samples, basis: Basis, coef: Floats) -> None:
        self.samples, self.basis, self.coef, self.width = samples, basis, coef, coef.shape[1]
        self.grid: Grid | None = None
        if table := basis.table:
            breaks = table.breaks
            cells = np.linspace(breaks[0], breaks[-1], max(_LOOKUP_CELLS * len(breaks), 2048))
            first_piece = np.searchsorted(breaks[1:-1], cells, side="right").astype(np.uint32)
            box = np.zeros(samples.dimension) if samples.box is None else samples.box.astype(float)
            self.grid = box, breaks, first_piece, ("zero", "hold", "periodic").index(table.outside)
            self.cubics = table.cubics(coef)

    def __call__(self, agent: int, sources: Ints, chunk: slice, dtype: type = np.float64) -> Floats:
        """Weighted features (sources, kernels, components, steps); zero for the agent itself."""
        samples = self.samples
        weights = np.ascontiguousarray(samples.weights[chunk, agent])
        out: Floats = np.empty((len(sources), self.width, samples.dimension, len(weights)), dtype)
        if self.grid:
            others = samples.coordinates, np.ascontiguousarray(sources, np.int64), chunk.start
            own = int(agent), samples.position(agent, chunk), weights
            _tabulated(others, own, self.grid, self.cubics, out)
        else:
            vectors = self.basis.vectors(self.gaps(agent, sources, chunk))
            out[:] = np.tensordot(vectors, self.coef, axes=(2, 0)).transpose(0, 3, 2, 1) * weights
        return out

    def gaps(self, agent: int, sources: Ints, chunk: slice) -> Floats:
        """Displacements (sources, steps, d) from the agent; zero where either is absent."""
        samples = self.samples
        there, here = samples.coordinates[sources, :, chunk], samples.position(agent, chunk)
        gaps = wrap((there - here).swapaxes(1, 2), samples.box)
        unused = (sources == agent)[:, None] | (samples.weights[chunk, agent] == 0)
        gaps[np.isnan(gaps).any(axis=-1) | unused] = 0
        return gaps


@compiled("contract", "arcp")
def _tabulated(
    others: tuple[Floats, Ints, int],
    own: tuple[int, Floats, Floats],
    grid: Grid,
    cubics: Floats,
    out: Floats,
) -> None:
    """Fill ``out`` from a cubic table. Each inner loop runs over time, so that it vectorises."""
    (coordinates, sources, start), (agent, position, weights) = others, own
    gaps, piece = np.empty(position.shape), np.empty(len(weights), np.uint32)
    r, spare = np.empty(len(weights)), np.empty(len(weights))
    for s in range(len(sources)):
        if sources[s] == agent:
            out[s] = 0
            continue
        separate(coordinates[sources[s]], start, position, grid[0], gaps, r)
        locate(grid, weights, gaps, r, piece, spare)
        for q in range(len(cubics)):
            evaluate_cubics(cubics[q], piece, r, gaps, spare, out[s, q], False)


@compiled("contract", "arcp")
def separate(
    source: Floats, start: int, target: Floats, box: Floats, gaps: Floats, squares: Floats
) -> None:
    """Fill ``gaps`` (d, steps) and their squared lengths, reading ``source`` from ``start``."""
    squares[:] = 0
    for axis in range(len(gaps)):
        there, here = source[axis, start : start + len(squares)], target[axis]
        gap, side = gaps[axis], box[axis]
        for t in range(len(gap)):
            gap[t] = there[t] - here[t]
        if side > 0:
            for t in range(len(gap)):
                gap[t] -= side * np.rint(gap[t] / side)
        for t in range(len(gap)):
            squares[t] += gap[t] * gap[t]


@compiled("contract", "arcp")
def locate(
    grid: Grid, weights: Floats, gaps: Floats, r: Floats, piece: Ints, scale: Floats
) -> None:
    """Turn squared distances ``r`` into offsets within each one's ``piece`` of the table.

    The ``gaps`` become weighted directions, by a ``scale`` that is zero where no force acts.
    """
    _, breaks, first_piece, outside = grid
    low, high = breaks[0], breaks[-1]
    cells_per_unit = (len(first_piece) - 1) / (high - low)
    last_piece = np.uint32(len(breaks) - 2)
    for t in range(len(r)):
        # The comparison is false for NaN too: absent and coincident agents give zero.
        x = np.sqrt(r[t]) if r[t] > 0 else 0.0
        inside = x > 0 and (outside != _ZERO or low <= x <= high)
        scale[t] = weights[t] / x if inside else 0.0
        if outside == _PERIODIC:
            x -= high * np.floor(x / high)
        r[t] = min(x, high) if x > low else low
    for axis in range(len(gaps)):
        gap = gaps[axis]
        for t in range(len(r)):
            gap[t] = gap[t] * scale[t] if scale[t] > 0 else 0.0
    for t in range(len(r)):
        p = first_piece[np.uint32((r[t] - low) * cells_per_unit)]
        while p < last_piece and r[t] >= breaks[p + np.uint32(1)]:
            p = np.uint32(p + 1)
        piece[t] = p
        r[t] -= breaks[p]


@compiled("contract", "arcp")
def evaluate_cubics(
    cubic: Floats,
    piece: Ints,
    offset: Floats,
    vectors: Floats,
    value: Floats,
    out: Floats,
    add: bool,
) -> None:
    """Put one kernel's ``value`` times the ``vectors`` in ``out``, or ``add`` it there."""
    for t in range(len(value)):
        p, x = piece[t], offset[t]
        value[t] = cubic[p, 0] + x * (cubic[p, 1] + x * (cubic[p, 2] + x * cubic[p, 3]))
    for axis in range(len(out)):
        row, vector = out[axis], vectors[axis]
        if add:
            for t in range(len(value)):
                row[t] += value[t] * vector[t]
        else:
            for t in range(len(value)):
                row[t] = value[t] * vector[t]
