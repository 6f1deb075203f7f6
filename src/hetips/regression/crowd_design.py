"""A crowd's equations as they are posed, and their products under given labels."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.measure import Whitening, whiten
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.workers import Output, Workers
from hetips.model.neighbours import Neighbours, Pairs
from hetips.model.own import OwnMotion, Terms
from hetips.regression.long_table import CHUNK, LongTable
from hetips.regression.smoothing import Smoothing, filter_rows
from hetips.search.species.sums import add_features

# The pairs' geometry is kept up to this many bytes, and beyond that worked out on each pass.
_HELD_BYTES = 2**30
_SAMPLED_CHUNKS, _SAMPLED_PAIRS = 32, 2**11


@dataclass(frozen=True, eq=False)
class Geometry:
    """The near pairs of a film, placed on the pieces of a basis."""

    table: LongTable
    neighbours: Neighbours
    basis: PlacedSplineBasis
    velocities: Floats | None
    _held: dict[int, Pairs] = field(default_factory=dict, init=False)

    @cached_property
    def chunks(self) -> list[slice]:
        return [slice(start, start + CHUNK) for start in range(0, len(self.table), CHUNK)]

    @cached_property
    def breaks(self) -> Floats:
        return np.array(self.basis.breaks)

    @cached_property
    def splines(self) -> Floats:
        """(pieces, 4, 4): the cubics of the four functions that live on each piece."""
        assert self.basis.table is not None
        return np.array([c[:, p : p + 4].T for p, c in enumerate(self.basis.table.coef)], order="C")

    def pairs_of(self, rows: slice) -> Pairs:
        return self.neighbours.pairs(rows, self.table.positions, self.velocities, self.breaks)

    def pairs(self, rows: slice) -> Pairs:
        """Those of one of the ``chunks``."""
        if (pairs := self._held.get(rows.start)) is None:
            pairs = self.pairs_of(rows)
            size = 5 + 4 * self.table.order * self.table.dimension
            if size * self.neighbours.starts[rows.start] < _HELD_BYTES:
                self._held[rows.start] = pairs
        return pairs

    def distances(self, pairs: Pairs) -> Floats:
        return self.breaks[pairs.pieces] + pairs.offsets

    @cached_property
    def whitening(self) -> Whitening:
        """Of one part, under the distances seen. Every direction is kept, as in a graph fit."""
        chunks = self.chunks[:: 1 + len(self.chunks) // _SAMPLED_CHUNKS]
        seen = (self.distances(self.pairs(rows)) for rows in chunks)
        sample = [r[:: 1 + len(r) // _SAMPLED_PAIRS] for r in seen]
        return whiten(self.basis, np.concatenate([*sample, self.basis.probes])[:, None])


@dataclass(frozen=True, eq=False)
class Equations:
    """``rates`` (d, n) are regressed on the near pairs and on each species' private terms.

    The shared terms of ``own`` are held. Both sides go through the ``smoothing``, and are then
    multiplied by ``factors`` (n,), which even out the noise. ``between`` says that the rates were
    cleared of what the forces do between frames.
    """

    geometry: Geometry
    rates: Floats
    factors: Floats
    own: OwnMotion
    smoothing: Smoothing
    workers: Workers
    between: bool = False

    @property
    def table(self) -> LongTable:
        return self.geometry.table

    @cached_property
    def weights(self) -> Floats:
        return self.table.weights * self.factors

    @cached_property
    def n_equations(self) -> int:
        return self.table.dimension * int(np.count_nonzero(self.weights))

    @cached_property
    def factor(self) -> Floats:
        return self.smoothing.factor(self.table.links)

    @cached_property
    def target(self) -> Floats:
        return self.rates - self.own.shared_drift(self.table.positions, self.geometry.velocities)

    @cached_property
    def to_basis(self) -> Floats:
        """(parts·K, parts·K'): from whitened coordinates, in which both parts are alike in size."""
        pull = self.geometry.whitening.to_basis
        return block_diag(*(pull / self.own.arena.speed**part for part in range(self.table.order)))

    def placed(self, **changes: object) -> "Equations":
        """These equations with some fields of their geometry changed."""
        return replace(self, geometry=replace(self.geometry, **changes))  # type: ignore[arg-type]

    def take(self, rows: Ints) -> "Equations":
        """The equations of some whole frames."""
        if len(rows) == len(self.table):
            return self
        old = self.geometry
        velocities = None if old.velocities is None else old.velocities.take(rows, axis=1)
        geometry = Geometry(old.table.take(rows), old.neighbours.take(rows), old.basis, velocities)
        rates = self.rates.take(rows, axis=1)
        return replace(self, geometry=geometry, rates=rates, factors=self.factors[rows])

    def map(self, function: Callable[[slice], Output]) -> list[Output]:
        return self.workers.map(function, self.geometry.chunks)

    def smooth(self, values: Floats, rows: slice) -> Floats:
        """Filter a chunk's values (..., rows) in place. They must be contiguous, or a matrix."""
        if self.smoothing:
            flat = values.reshape(-1, values.shape[-1])
            filter_rows(flat, self.factor[rows], np.zeros((2, len(flat))))
        return values

    def own_columns(self, terms: Terms, rows: slice) -> Floats:
        velocities = self.geometry.velocities
        moves = None if velocities is None else velocities[:, rows]
        return terms.columns(self.own.arena, self.table.positions[:, rows], moves)

    def design(self, rows: slice, kinds: Ints, n_species: int, terms: Terms) -> Floats:
        """A chunk's equations (rows, d, P), filtered and weighted.

        The columns are the B-splines by source species and part, the own ``terms``, and the target.
        """
        geometry, own = self.geometry, self.own_columns(terms, rows).T
        n_functions = geometry.basis.n_functions
        n_pair = n_species * self.table.order * n_functions
        design = np.zeros((*own.shape[:2], n_pair + own.shape[2] + 1))
        add_features(geometry.pairs(rows), kinds, geometry.splines, n_functions, design)
        design[..., n_pair:-1], design[..., -1] = own, self.target[:, rows].T
        self.smooth(design.reshape(len(design), -1).T, rows)
        design *= self.weights[rows, None, None]
        return design

    def products(self, labels: Ints, n_species: int, terms: Terms | None = None) -> Floats:
        """Each species' Gram matrix (S, P, P) of the ``design``, by default with private terms."""
        geometry, kinds = self.geometry, labels[self.table.agent]
        terms = self.own.private if terms is None else terms
        n_pair = n_species * self.table.order * geometry.basis.n_functions
        size = n_pair + terms.size(self.own.arena) + 1

        def multiply(group: list[slice]) -> Floats:
            grams = np.zeros((n_species, size, size))
            for rows in group:
                design = self.design(rows, kinds, n_species, terms)
                for a, gram in enumerate(grams):
                    own = design[kinds[rows] == a].reshape(-1, size)
                    gram += own.T @ own
            return grams

        # A fixed number of groups bounds the memory, and keeps the sum the same on any threads.
        groups = [geometry.chunks[k::8] for k in range(min(8, len(geometry.chunks)))]
        return np.sum(self.workers.map(multiply, groups), axis=0)
