"""The design of a crowd: its equations, and their Gram matrices under given labels."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.measure import Whitening
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.core.support.workers import Output, Workers
from hetips.model.crowd import cubic
from hetips.model.neighbours import Neighbours, Pairs, chunks
from hetips.model.terms import pair_terms
from hetips.model.terms.own import OwnMotion, Terms
from hetips.model.terms.pair import PairTerm
from hetips.model.terms.shared import SharedMotion
from hetips.model.terms.state import AgentState
from hetips.regression.coordinates import whiten_splines
from hetips.regression.crowd.table import LongTable
from hetips.regression.residuals import Residuals
from hetips.regression.smoothing import Smoothing, filter_rows

# The pairs' geometry is kept up to this many bytes, and beyond that worked out on each pass.
_HELD_BYTES = 2**30


@dataclass(frozen=True, eq=False)
class Geometry:
    """The near pairs of a long table, placed on the pieces of a basis."""

    table: LongTable
    neighbours: Neighbours
    basis: PlacedSplineBasis
    velocities: Floats | None
    _held: dict[int, Pairs] = field(default_factory=dict, init=False)

    @cached_property
    def terms(self) -> tuple[PairTerm, ...]:
        return tuple(term for term in pair_terms(self.table.order) if term.antisymmetric)

    @cached_property
    def state(self) -> AgentState:
        return AgentState(self.table.positions, self.velocities)

    @cached_property
    def chunks(self) -> list[slice]:
        return chunks(len(self.table))

    @cached_property
    def breaks(self) -> Floats:
        return np.array(self.basis.breaks)

    @cached_property
    def splines(self) -> Floats:
        """(pieces, 4, 4): the cubics of the four functions that live on each piece."""
        assert self.basis.table is not None
        return np.array([c[:, p : p + 4].T for p, c in enumerate(self.basis.table.coef)], order="C")

    def pairs_of(self, rows: slice) -> Pairs:
        return self.neighbours.pairs(rows, self.state, self.terms, self.breaks)

    def pairs(self, rows: slice) -> Pairs:
        """Those of one of the ``chunks``."""
        if (pairs := self._held.get(rows.start)) is None:
            pairs = self.pairs_of(rows)
            size = 5 + 4 * len(self.terms) * self.table.dimension
            if size * self.neighbours.starts[rows.start] < _HELD_BYTES:
                self._held[rows.start] = pairs
        return pairs

    def distances(self, pairs: Pairs) -> Floats:
        return self.breaks[pairs.pieces] + pairs.offsets

    @cached_property
    def sample(self) -> tuple[Floats, Floats]:
        """Sorted distances of up to about 2¹⁶ pairs, and the mean square of each term's vector."""
        some = [self.pairs(rows) for rows in self.chunks[:: 1 + len(self.chunks) // 32]]
        kept = [(pairs, slice(None, None, 1 + len(pairs.sources) // 2**11)) for pairs in some]
        r = np.concatenate([self.distances(pairs)[every] for pairs, every in kept])
        squares = sum(np.sum(pairs.vectors[every] ** 2.0, axis=(0, 2)) for pairs, every in kept)
        return np.sort(r), np.where(squares, squares, 1.0) / max(len(r), 1)

    @cached_property
    def whitening(self) -> Whitening:
        """Of one term's curve, under the distances seen."""
        return whiten_splines(self.basis, self.sample[0])

    @cached_property
    def to_basis(self) -> Floats:
        """(terms·K, terms·K): from whitened coordinates, in which all terms are alike in size."""
        return block_diag(*(self.whitening.to_basis / size for size in np.sqrt(self.sample[1])))


@dataclass(frozen=True, eq=False)
class CrowdDesign:
    """``rates`` (d, n) are regressed on the near pairs and on each species' private terms.

    The common terms of ``own`` and any ``shared`` motion are subtracted first. Both sides are
    filtered, and then multiplied by ``factors`` (n,), which even out the noise. ``between`` says
    that the rates were cleared of what the forces do between frames.
    """

    geometry: Geometry
    rates: Floats
    factors: Floats
    own: OwnMotion
    workers: Workers
    smoothing: Smoothing = field(default_factory=Smoothing)
    shared: SharedMotion | None = None
    between: bool = False

    @property
    def table(self) -> LongTable:
        return self.geometry.table

    @cached_property
    def weights(self) -> Floats:
        return self.table.weights * self.factors

    @cached_property
    def n_equations(self) -> int:
        taken = 0.0 if self.shared is None else self.shared.leverages[self.table.agent]
        return int(self.table.dimension * np.sum((self.weights > 0) * (1 - taken)))

    @cached_property
    def factor(self) -> Floats:
        return self.smoothing.factor(self.table.links)

    @cached_property
    def observed(self) -> Floats:
        """The rates, less any shared motion."""
        if self.shared is None:
            return self.rates
        return self.rates - self.shared.force(self.table.agent, self.table.moment) * self.table.used

    @cached_property
    def target(self) -> Floats:
        return self.observed - self.own.force(self.geometry.state)

    def residuals(self, raw: Floats) -> Residuals:
        """Errors (d, n) under this design's noise model."""
        return Residuals(self.table, self.observed, raw, self.smoothing, self.factors, self.shared)

    def like(self, residuals: Residuals) -> "CrowdDesign":
        """With the noise model and the shared motion that these residuals are under."""
        names = "smoothing", "factors", "shared"
        return replace(self, **{name: getattr(residuals, name) for name in names})

    def placed(self, **changes: Any) -> "CrowdDesign":
        """This design with some fields of its geometry changed."""
        return replace(self, geometry=replace(self.geometry, **changes))

    def take(self, rows: Ints) -> "CrowdDesign":
        """The design of some whole frames."""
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
        return self.own.arena.columns(terms, self.geometry.state[:, rows])

    def matrix(self, rows: slice, kinds: Ints, n_species: int, terms: Terms) -> Floats:
        """A chunk's equations (rows, d, P), filtered and weighted.

        The columns are the B-splines by source species and term, the own ``terms``, and the target.
        """
        geometry, own = self.geometry, self.own_columns(terms, rows).T
        n_functions = geometry.basis.n_functions
        n_pair = n_species * len(geometry.terms) * n_functions
        design = np.zeros((*own.shape[:2], n_pair + own.shape[2] + 1))
        add_features(geometry.pairs(rows), kinds, geometry.splines, n_functions, design)
        design[..., n_pair:-1], design[..., -1] = own, self.target[:, rows].T
        self.smooth(design.reshape(len(design), -1).T, rows)
        design *= self.weights[rows, None, None]
        return design

    def products(self, labels: Ints, n_species: int, terms: Terms | None = None) -> Floats:
        """Each species' Gram matrix (S, P, P) of the ``matrix``, by default with private terms."""
        geometry, kinds = self.geometry, labels[self.table.agent]
        terms = self.own.private if terms is None else terms
        n_pair = n_species * len(geometry.terms) * geometry.basis.n_functions
        size = n_pair + self.own.arena.size(terms) + 1

        def multiply(group: list[slice]) -> Floats:
            grams = np.zeros((n_species, size, size))
            for rows in group:
                design = self.matrix(rows, kinds, n_species, terms)
                for a, gram in enumerate(grams):
                    own = design[kinds[rows] == a].reshape(-1, size)
                    gram += own.T @ own
            return grams

        # A fixed number of groups bounds the memory, and keeps the sum the same on any threads.
        groups = [geometry.chunks[k::8] for k in range(min(8, len(geometry.chunks)))]
        return np.sum(self.workers.map(multiply, groups), axis=0)


@compiled("contract")
def add_features(pairs: Pairs, kinds: Ints, splines: Floats, size: int, design: Floats) -> None:
    """Add each B-spline's force to ``design`` (rows, d, P), whose columns begin (S, parts, size).

    ``splines`` (pieces, 4, 4) holds the cubics of the four functions that live on each piece.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    for row in range(len(starts) - 1):
        for p in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            piece, x = pieces[p], offsets[p]
            column = np.uint64(kinds[sources[p]] * len(parts) * size + piece)
            for k in range(4):
                s = splines[piece, k]
                value = cubic(s[0], s[1], s[2], s[3], x)
                for part in range(len(parts)):
                    place = column + np.uint64(part * size + k)
                    for axis in range(len(axes)):
                        design[row, axis, place] += value * vectors[p, part, axis]
