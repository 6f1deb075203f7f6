"""What moves the agents of a graph: the pair terms along its edges, and own motion."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hetips.core.bases import Basis
from hetips.core.support.arrays import Floats, Ints, pieces, wrap
from hetips.core.systems import EmbeddedSystem, System
from hetips.model.terms.own import OwnMotion
from hetips.model.terms.pair import PairTerm, Pull
from hetips.model.terms.state import AgentState, flat_state


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Rates as a sum of terms: velocities at order 1, and accelerations at order 2.

    Attributes
    ----------
    graph, types : (N, N) arrays
        As in ``System``.
    coef : (terms, K, Q) array
        Each type's curve in the ``basis``, for each of the pair ``terms``.
    embedding : (N, N, K) array or None
        Z, if the three-stage method could not classify the pairs. It then stands in for the graph.
    """

    graph: Floats
    types: Ints
    coef: Floats
    basis: Basis
    box: Floats | None = None
    terms: tuple[PairTerm, ...] = (Pull(),)
    own: OwnMotion | None = None
    embedding: Floats | None = None

    @cached_property
    def system(self) -> System:
        """The graph with its first term, as one of the paper's systems."""
        return System(self.graph, self.types, self.coef[0], self.basis, self.box)

    @property
    def has_field(self) -> bool:
        """Whether any own motion depends on place, or has a fixed direction."""
        return self.own is not None and self.own.terms.degree >= 0

    def state(self, positions: Floats, velocities: Floats | None) -> AgentState:
        """The state (d, frames × N) of positions and velocities (..., N, d)."""
        return flat_state(positions, velocities)

    def drift(self, positions: Floats, velocities: Floats | None = None) -> Floats:
        """Rates in the shape (..., N, d) of the positions; NaN for an absent agent."""
        return _like(positions, self.force(self.state(positions, velocities)))

    def own_drift(self, positions: Floats, velocities: Floats | None) -> Floats:
        return _like(positions, self.own_force(self.state(positions, velocities)))

    def force(self, state: AgentState) -> Floats:
        return self.pair_force(state) + self.own_force(state)

    def own_force(self, state: AgentState) -> Floats:
        agents = np.arange(state.positions.shape[1]) % len(self.graph)
        return self.own.force(state, agents) if self.own else np.zeros(state.positions.shape)

    def pair_force(self, state: AgentState) -> Floats:
        system, n_agents, (dimension, count) = self.system, len(self.graph), state.positions.shape
        if self.terms == (Pull(),):
            # This is the paper's model, whose drift the core also has for any basis, and for Z.
            z = self.embedding
            paper = system if z is None else EmbeddedSystem(z, self.basis, self.box)
            frames = state.positions.T.reshape(-1, n_agents, dimension)
            return paper.drift(frames).reshape(-1, dimension).T
        force, edges = np.zeros((dimension, count)), np.argwhere(system.types)
        for piece in pieces(count // n_agents * len(edges)):
            frame, edge = np.divmod(np.arange(piece.start, piece.stop), len(edges))
            pair = tuple(edges[edge].T)
            i, j = (agent + n_agents * frame for agent in pair)
            gaps = wrap((state.positions[:, j] - state.positions[:, i]).T, self.box).T
            # An absent source, or one at the same place, exerts no force.
            seen = (r := np.linalg.norm(gaps, axis=0)) > 0
            ends = gaps[:, seen] / r[seen], state.take(i[seen]), state.take(j[seen])
            kinds = system.types[pair][seen] - 1
            curves = (self.basis(r[seen]) @ self.coef)[:, np.arange(len(kinds)), kinds]
            for term, curve in zip(self.terms, curves * system.graph[pair][seen], strict=True):
                for total, part in zip(force, term.vectors(*ends) * curve, strict=True):
                    np.add.at(total, i[seen], np.where(np.isnan(part), 0, part))
        return force


def _like(positions: Floats, rates: Floats) -> Floats:
    absent = np.isnan(positions).any(axis=-1, keepdims=True)
    return np.where(absent, np.nan, rates.T.reshape(positions.shape))
