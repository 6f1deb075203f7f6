"""What moves a crowd: a table of kernels between species, and each species' own motion."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.model.neighbours import Neighbours, Pairs, chunks, find_neighbours
from hetips.model.terms.own import OwnMotion
from hetips.model.terms.pair import PairTerm, select_curve
from hetips.model.terms.state import AgentState


@dataclass(frozen=True, eq=False)
class CrowdDynamics:
    """Every pair within the last break of the ``basis`` interacts, with weight one.

    ``coef[a, b]`` (terms, K) is the effect of one b on one a. The private terms of ``own`` have
    coefficients for each species.
    """

    basis: PlacedSplineBasis
    coef: Floats
    terms: tuple[PairTerm, ...]
    own: OwnMotion
    box: Floats | None = None

    @property
    def reach(self) -> float:
        return self.basis.breaks[-1]

    @cached_property
    def cubics(self) -> Floats:
        """The kernels as cubic pieces (S, S, pieces, terms, 4), which the compiled sums take."""
        assert self.basis.table is not None
        return np.ascontiguousarray(np.einsum("pmk,abqk->abpqm", self.basis.table.coef, self.coef))

    def kernels(self, r: ArrayLike, curve: str = "pull") -> Floats:
        """One term's ``curve`` (..., S, S) at distances (...)."""
        values = self.basis(r) * (np.asarray(r) <= self.reach)[..., None]
        coef = select_curve(self.terms, curve, np.moveaxis(self.coef, 2, 0))
        return np.einsum("...k,abk->...ab", values, coef)

    def force(self, neighbours: Neighbours, state: AgentState, kinds: Ints) -> Floats:
        """The rates (d, n) at a state (d, n), whose rows have these species and neighbours."""
        force, breaks = self.own.force(state, kinds), np.array(self.basis.breaks)
        for rows in chunks(len(kinds)):
            pairs = neighbours.pairs(rows, state, self.terms, breaks)
            force[:, rows] += as_labelled(forces(pairs, kinds, self.cubics), kinds[rows])
        return force

    def drift(self, positions: Floats, velocities: Floats | None, species: Ints) -> Floats:
        """(..., N, d) at positions and velocities of that shape; NaN for an absent agent."""
        frames = positions.reshape(-1, *positions.shape[-2:])
        present = moment, agent = np.nonzero(~np.isnan(frames).any(axis=-1))
        points, moves = np.ascontiguousarray(frames[present].T), None
        if velocities is not None:
            moves = np.nan_to_num(velocities.reshape(frames.shape)[present].T)
        neighbours = find_neighbours(points, moment, self.reach, self.box)
        drift = np.full(frames.shape, np.nan)
        drift[present] = self.force(neighbours, AgentState(points, moves), species[agent]).T
        return drift.reshape(positions.shape)

    def reordered(self, order: Ints) -> "CrowdDynamics":
        own = replace(self.own, private_coef=self.own.private_coef[order])
        return replace(self, coef=self.coef[np.ix_(order, order)], own=own)


def as_labelled(options: Floats, kinds: Ints) -> Floats:
    """(d, n): of ``options`` (S, d, n), each row's under its own species."""
    return np.take_along_axis(options, kinds[None, None], axis=0)[0]


@compiled("contract")
def cubic(c0: float, c1: float, c2: float, c3: float, x: float) -> float:
    return c0 + x * (c1 + x * (c2 + x * c3))


@compiled("contract")
def forces(pairs: Pairs, kinds: Ints, cubics: Floats) -> Floats:
    """(S, d, rows): what its neighbours would do to each row, were it of each species."""
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    total = np.zeros((len(cubics), len(axes), len(starts) - 1))
    for row in range(len(starts) - 1):
        for a in range(len(cubics)):
            # Sums in scalars stay in registers.
            x = y = z = 0.0
            for p in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                for part in range(len(parts)):
                    c = cubics[a, np.uint64(kinds[sources[p]]), pieces[p], part]
                    value = cubic(c[0], c[1], c[2], c[3], offsets[p])
                    x += value * vectors[p, part, 0]
                    y += value * vectors[p, part, min(1, len(axes) - 1)]
                    z += value * vectors[p, part, len(axes) - 1]
            for axis in range(len(axes)):
                total[a, axis, row] = x if axis == 0 else y if axis == 1 else z
    return total
