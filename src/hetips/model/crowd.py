"""What moves a crowd: a table of kernels between species, and each species' own motion."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Floats, Ints
from hetips.model.neighbours import Neighbours, find_neighbours
from hetips.model.own import OwnMotion
from hetips.regression.long_table import CHUNK
from hetips.search.species.sums import forces


@dataclass(frozen=True, eq=False)
class Law:
    """Kernels that end at the last break of their ``basis``.

    ``coef[a, b]`` (parts, K) is the effect of one b on one a: the pull and, at order 2, the
    alignment. The private terms of ``own`` have coefficients for each species.
    """

    basis: PlacedSplineBasis
    coef: Floats
    own: OwnMotion
    box: Floats | None = None

    @property
    def reach(self) -> float:
        return self.basis.breaks[-1]

    @cached_property
    def cubics(self) -> Floats:
        """The kernels in the form that the compiled sums take."""
        assert self.basis.table is not None
        return np.ascontiguousarray(np.einsum("pmk,abqk->abpqm", self.basis.table.coef, self.coef))

    def kernels(self, r: ArrayLike, part: int = 0) -> Floats:
        """(..., S, S) at distances (...)."""
        r = np.asarray(r, dtype=float)
        values = self.basis(r) * (r <= self.reach)[..., None]
        return np.einsum("...k,abk->...ab", values, self.coef[:, :, part])

    def own_drift(self, positions: Floats, velocities: Floats | None, kinds: Ints) -> Floats:
        """(d, n) at positions and velocities (d, n), of agents of these species."""
        own = self.own
        drift = own.shared_drift(positions, velocities)
        return drift + own.private.drift(own.private_coef[kinds], own.arena, positions, velocities)

    def drift_among(
        self, neighbours: Neighbours, positions: Floats, velocities: Floats | None, kinds: Ints
    ) -> Floats:
        """The whole drift (d, n), with the neighbours known."""
        drift, breaks = self.own_drift(positions, velocities, kinds), np.array(self.basis.breaks)
        for start in range(0, len(kinds), CHUNK):
            rows = slice(start, start + CHUNK)
            pairs = neighbours.pairs(rows, positions, velocities, breaks)
            drift[:, rows] += as_labelled(forces(pairs, kinds, self.cubics), kinds[rows])
        return drift

    def drift(self, positions: Floats, velocities: Floats | None, species: Ints) -> Floats:
        """(..., N, d) at positions and velocities of that shape; NaN for an absent agent."""
        frames = positions.reshape(-1, *positions.shape[-2:])
        present = moment, agent = np.nonzero(~np.isnan(frames).any(axis=-1))
        points, moves = np.ascontiguousarray(frames[present].T), None
        if velocities is not None:
            moves = np.ascontiguousarray(np.nan_to_num(velocities.reshape(frames.shape)[present].T))
        neighbours = find_neighbours(points, moment, self.reach, self.box)
        drift = np.full(frames.shape, np.nan)
        drift[present] = self.drift_among(neighbours, points, moves, species[agent]).T
        return drift.reshape(positions.shape)

    def reordered(self, order: Ints) -> "Law":
        own = replace(self.own, private_coef=self.own.private_coef[order])
        return replace(self, coef=self.coef[np.ix_(order, order)], own=own)


def as_labelled(options: Floats, kinds: Ints) -> Floats:
    """(d, n): of ``options`` (S, d, n), each row's under its own species."""
    return np.take_along_axis(options, kinds[None, None], axis=0)[0]
