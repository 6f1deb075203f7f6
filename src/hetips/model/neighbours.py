"""Who is near whom in each frame, from k-d trees, and the geometry of those pairs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.core.support.workers import SERIAL, Workers
from hetips.model.terms.pair import PairTerm, Pull
from hetips.model.terms.state import AgentState

# Rows that are worked on at once. Their features then stay in the processor's cache.
CHUNK = 2000
# Small frames share a tree, up to about this many positions.
_TREE_SIZE = 4000
_SAMPLED_FRAMES, _SAMPLED_AGENTS = 16, 128
_LOOKUP_CELLS = 1024


def chunks(n_rows: int) -> list[slice]:
    return [slice(start, start + CHUNK) for start in range(0, n_rows, CHUNK)]


class Pairs(NamedTuple):
    """The near pairs whose targets are some consecutive rows.

    Those of the k-th row are ``starts[k]:starts[k + 1]``, in order of their ``sources``. A pair's
    distance lies ``offsets`` past the break that begins its piece. ``vectors`` (pairs, terms, d)
    are those of the pair terms.
    """

    starts: Ints
    sources: Ints
    pieces: Ints
    offsets: Floats
    vectors: Floats
    # The length of a tuple is known when code is compiled, so loops over these are unrolled.
    parts: tuple[int, ...]
    axes: tuple[int, ...]

    def spread(self, values: Floats) -> Floats:
        """Values (..., rows), repeated for each of a row's pairs."""
        return np.repeat(values, np.diff(self.starts), axis=-1)

    def project(self, residuals: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Weighted products (parts, pairs) of each vector: with its row's residual, and itself."""
        vectors, squares = self.vectors, self.spread(weights**2)
        pull = np.einsum("pqd,dp->qp", vectors, self.spread(residuals * weights**2))
        return pull, np.einsum("pqd,pqd->qp", vectors, vectors) * squares


@dataclass(frozen=True, eq=False)
class Neighbours:
    """The rows ``sources[starts[k]:starts[k + 1]]`` lie within ``reach`` of row k."""

    starts: Ints
    sources: Ints
    reach: float
    box: Floats | None

    def pairs(
        self, rows: slice, state: AgentState, terms: tuple[PairTerm, ...], breaks: Floats
    ) -> Pairs:
        """The pairs onto some ``rows`` of a state (d, n), placed among a spline's ``breaks``."""
        starts = self.starts[rows.start : rows.stop + 1]
        sources, starts = self.sources[starts[0] : starts[-1]], starts - starts[0]
        box = tuple(np.zeros(len(state.positions)) if self.box is None else self.box)
        *places, toward = _geometry(rows.start, starts, sources, state.positions, box, breaks)
        vectors = toward[:, None]
        if terms != (Pull(),):
            target = state.take(rows.start + np.repeat(np.arange(len(starts) - 1), np.diff(starts)))
            source = state.take(sources)
            vectors = np.empty((len(sources), len(terms), len(box)), np.float32)
            for part, term in enumerate(terms):
                vectors[:, part] = term.vectors(toward.T, target, source).T
        parts, axes = (tuple(range(size)) for size in vectors.shape[1:])
        return Pairs(starts, sources, places[0], places[1], vectors, parts, axes)

    def take(self, rows: Ints) -> "Neighbours":
        """Among these increasing rows, which must be whole frames."""
        counts, places = np.diff(self.starts)[rows], np.zeros(len(self.starts), dtype=np.uint32)
        places[rows] = np.arange(len(rows))
        sources = places[self.sources[_ranges(self.starts[rows], counts)]]
        return Neighbours(np.r_[0, np.cumsum(counts)], sources, self.reach, self.box)


def _ranges(starts: Ints, counts: Ints) -> Ints:
    """``counts[k]`` consecutive indices from each ``starts[k]``, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def find_neighbours(
    positions: Floats, moment: Ints, reach: float, box: Floats | None, workers: Workers = SERIAL
) -> Neighbours:
    """The pairs among positions (d, n) that share a ``moment`` and lie within ``reach``."""
    by_time = np.argsort(moment, kind="stable")
    cuts = np.unique(np.searchsorted(moment[by_time], moment[by_time[::_TREE_SIZE]]))
    batches = [np.sort(rows) for rows in np.split(by_time, cuts[1:])]

    def search(rows: Ints) -> tuple[Ints, Ints]:
        # One more coordinate holds the frames out of each other's reach.
        apart = (moment[rows] - moment[rows].min()) * 2.0 * reach
        tree = _tree(np.c_[positions[:, rows].T, apart], None if box is None else np.r_[box, 0])
        i, j = tree.query_pairs(reach, output_type="ndarray").astype(np.int32).T
        both = np.ones(2 * len(i), dtype=bool), (np.r_[i, j], np.r_[j, i])
        # Transposing sorts each row's entries, in linear time.
        near = coo_array(both, shape=(len(rows), len(rows)))
        near.has_canonical_format = True
        near = near.tocsr().tocsc()
        return np.diff(near.indptr), rows.astype(np.uint32)[near.indices]

    found = workers.map(search, batches if len(moment) else [], "finding neighbours")
    starts = np.zeros(len(moment) + 1, dtype=np.int64)
    for rows, (counts, _) in zip(batches, found, strict=False):
        starts[rows + 1] = counts
    starts = np.cumsum(starts)
    sources = np.empty(starts[-1], dtype=np.uint32)
    while found:
        rows, (counts, near) = batches.pop(), found.pop()
        sources[_ranges(starts[rows], counts)] = near
    return Neighbours(starts, sources, reach, box)


def neighbour_radii(positions: Floats, moment: Ints, box: Floats | None, most: int) -> Floats:
    """The distances within which an agent has 1, 2, ... neighbours on average, up to ``most``.

    The last is the widest distance seen, if the frames hold too few agents. Empty if none meet.
    """
    crowded = np.sort(moment[np.bincount(moment)[moment] > 1])
    distances, n_centres = [np.zeros(0)], 0
    for frame in np.unique(crowded[:: 1 + len(crowded) // _SAMPLED_FRAMES]):
        tree = _tree(positions[:, moment == frame].T, box)
        centres = tree.data[:: 1 + tree.n // _SAMPLED_AGENTS]
        distances.append(tree.query(centres, min(2 * most, tree.n))[0].ravel())
        n_centres += len(centres)
    r = np.sort(np.concatenate(distances))
    r = r[r > 0]
    return np.r_[r[n_centres::n_centres], r[-1]][:most] if len(r) else r


def _tree(points: Floats, box: Floats | None) -> KDTree:
    """A side of 0 is not periodic."""
    if box is not None:
        sides = np.where(box > 0, box, np.inf)
        # The first remainder of a tiny negative number is the side itself.
        points = points % sides % sides
    return KDTree(points, boxsize=box, balanced_tree=False)


@compiled("contract", "arcp")
def _geometry(
    first: int,
    starts: Ints,
    sources: Ints,
    positions: Floats,
    box: tuple[float, ...],
    breaks: Floats,
) -> tuple[Ints, Floats, Floats]:
    dimension, last = len(box), len(breaks) - 2
    pieces, offsets = np.empty(len(sources), np.uint8), np.empty(len(sources), np.float32)
    toward = np.empty((len(sources), dimension), np.float32)
    cell = breaks[-1] / _LOOKUP_CELLS
    lookup = np.searchsorted(breaks[1:-1], np.arange(_LOOKUP_CELLS + 1) * cell)
    gap = np.empty(dimension)
    for k in range(len(starts) - 1):
        for p in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
            square = 0.0
            for axis in range(dimension):
                x = positions[axis, sources[p]] - positions[axis, first + k]
                if box[axis]:
                    x -= box[axis] * np.rint(x / box[axis])
                gap[axis] = x
                square += x * x
            r = np.sqrt(square)
            for axis in range(dimension):
                toward[p, axis] = gap[axis] / r if r else 0.0
            r = min(max(r, breaks[0]), breaks[-1])
            piece = lookup[int(r / cell)]
            while piece < last and r > breaks[piece + 1]:
                piece += 1
            pieces[p], offsets[p] = piece, r - breaks[piece]
    return pieces, offsets, toward
