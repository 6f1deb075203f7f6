"""Features at order 2: the acceleration that each kernel's pull and alignment would give."""

import numpy as np

from hetips.core.bases import Basis
from hetips.core.sensing.features import Grid, PairFeatures, evaluate_cubics, locate, separate
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.model.dynamics import along_lane, unit_vectors
from hetips.regression.steps import Steps


def count_parts(steps: Steps, basis: Basis) -> int:
    """A kernel is a pull; at order 2 it is also an alignment, if the basis is one of distance."""
    return steps.order if basis.radial else 1


class InertialFeatures(PairFeatures):
    """For kernels with coefficients (2K, Q): the pulls, and below them the alignments."""

    samples: Steps

    def __init__(self, steps: Steps, basis: Basis, coef: Floats) -> None:
        pulls, self.alignments = np.split(coef, 2)
        super().__init__(steps, basis, pulls)
        if basis.table:
            self.cubics = np.stack([self.cubics, basis.table.cubics(self.alignments)], axis=1)

    def __call__(self, agent: int, sources: Ints, chunk: slice, dtype: type = np.float64) -> Floats:
        steps = self.samples
        weights = np.ascontiguousarray(steps.weights[chunk, agent])
        here, velocity = steps.own_state(agent, chunk)
        assert velocity is not None
        matched = steps.components(agent, velocity, chunk)
        heading = here[:0] if steps.headings is None else steps.headings[chunk, agent].T.copy()
        out: Floats = np.empty((len(sources), self.width, steps.n_components, len(weights)), dtype)
        if self.grid:
            others = steps.coordinates, steps.matched, np.ascontiguousarray(sources, np.int64)
            own = int(agent), here, matched, heading, weights
            _tabulated(others, own, chunk.start, self.grid, self.cubics, out)
            return out

        gaps = self.gaps(agent, sources, chunk)
        if len(heading):
            gaps = along_lane(gaps, heading.T)
        vectors = self.basis.vectors(gaps)
        pulls = np.tensordot(vectors, self.coef, axes=(2, 0)).transpose(0, 3, 2, 1)
        rates = np.einsum("stkd,std->stk", vectors, unit_vectors(gaps)) @ self.alignments
        differences = np.nan_to_num(steps.matched[sources, :, chunk] - matched)
        aligning = rates.swapaxes(1, 2)[:, :, None] * differences[:, None]
        out[:] = (steps.components(agent, pulls, chunk) + aligning) * weights
        return out


# Numba's cache watches only this file: touch it after a change to the core's compiled steps.
@compiled("contract", "arcp")
def _tabulated(
    others: tuple[Floats, Floats, Ints],
    own: tuple[int, Floats, Floats, Floats, Floats],
    start: int,
    grid: Grid,
    cubics: Floats,
    out: Floats,
) -> None:
    """Fill ``out`` from ``cubics`` (Q, 2, pieces, 4), in the core's steps."""
    coordinates, matched, sources = others
    agent, position, own_matched, heading, weights = own
    length = len(weights)
    gaps, slips = np.empty(position.shape), np.empty(own_matched.shape)
    r, spare, piece = np.empty(length), np.empty(length), np.empty(length, np.uint32)
    # In the whole basis, each kernel has only one of the two parts.
    pulls, aligns = [c.any() for c in cubics[:, 0]], [c.any() for c in cubics[:, 1]]
    for s in range(len(sources)):
        if sources[s] == agent:
            out[s] = 0
            continue
        separate(coordinates[sources[s]], start, position, grid[0], gaps, r)
        for t in range(length if len(heading) else 0):
            ahead = 0.0
            for axis in range(len(heading)):
                ahead += gaps[axis, t] * heading[axis, t]
            gaps[0, t] = np.sign(ahead) * np.sqrt(r[t])
        locate(grid, weights, gaps, r, piece, spare)
        for axis in range(len(slips)):
            theirs, slip = matched[sources[s], axis, start : start + length], slips[axis]
            for t in range(length):
                known = spare[t] > 0 and theirs[t] == theirs[t]
                slip[t] = (theirs[t] - own_matched[axis, t]) * weights[t] if known else 0.0
        for q in range(len(cubics)):
            if pulls[q] or not aligns[q]:
                evaluate_cubics(cubics[q, 0], piece, r, gaps, spare, out[s, q], False)
            if aligns[q]:
                evaluate_cubics(cubics[q, 1], piece, r, slips, spare, out[s, q], pulls[q])
