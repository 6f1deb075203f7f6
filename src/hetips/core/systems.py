"""An interacting particle system, its embedding Z and its drift (Sections 1 and 2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from hetips.core.bases import Basis
from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.core.support.exceptions import InputError

# Numbers held at once while summing forces: small enough to stay in cache.
_CHUNK_SIZE = 2**18


def order_by_first_appearance(types: Ints) -> tuple[Ints, Ints]:
    """Renumber types row by row as they first appear (Remark 3.2), dropping unused ones.

    Returns the new type matrix and the columns of the old coefficients to keep, in order.
    """
    labels, first = np.unique(types[types > 0], return_index=True)
    columns = labels[np.argsort(first)] - 1
    renamed = np.zeros(types.max(initial=0) + 1, dtype=int)
    renamed[columns + 1] = np.arange(1, len(columns) + 1)
    return renamed[types], columns


def assignment_matrices(types: Ints, n_types: int) -> Ints:
    """The (N, N-1, Q) one-hot form of a type matrix, without its diagonal."""
    n_agents = len(types)
    pairs = types[~np.eye(n_agents, dtype=bool)].reshape(n_agents, n_agents - 1)
    return (pairs[..., None] == np.arange(1, n_types + 1)).astype(int)


def embed(graph: Floats, types: Ints, coef: Floats) -> Floats:
    """Z as an (N, N, K) array: ``Z[i, j]`` is the weight times the kernel's coefficients."""
    return graph[..., None] * np.vstack([np.zeros(len(coef)), coef.T])[types]


@dataclass(frozen=True)
class _Edges:
    """The pairs that interact, each with its own row of Z."""

    sources: Ints
    targets: Ints
    rows: Floats
    n_agents: int

    @cached_property
    def _incidence(self) -> csr_array:
        count = len(self.targets)
        entries = np.ones(count), (self.targets, np.arange(count))
        return csr_array(entries, shape=(self.n_agents, count))

    def drift(self, positions: ArrayLike, basis: Basis, box: Floats | None) -> Floats:
        positions = np.asarray(positions, dtype=float)
        if positions.ndim < 2 or positions.shape[-2] != self.n_agents:
            raise InputError(
                f"Positions must have shape (..., {self.n_agents}, d), got {positions.shape}."
            )
        dimension = positions.shape[-1]
        frames = positions.reshape(-1, self.n_agents, dimension).transpose(1, 0, 2)
        drift = np.zeros(frames.shape)
        step = max(1, _CHUNK_SIZE // max(1, self.rows.size))
        for start in range(0, frames.shape[1] if len(self.rows) else 0, step):
            chunk = np.ascontiguousarray(frames[:, start : start + step])
            gaps = wrap(chunk.take(self.sources, 0) - chunk.take(self.targets, 0), box)
            if np.isnan(chunk).any():
                gaps[np.isnan(gaps).any(axis=-1)] = 0  # An absent agent exerts no force.
            sums = self._incidence @ self._forces(gaps, basis).reshape(len(gaps), -1)
            drift[:, start : start + step] = sums.reshape(chunk.shape)
        drift[np.isnan(frames).any(axis=-1)] = np.nan
        return drift.transpose(1, 0, 2).reshape(positions.shape)

    def _forces(self, gaps: Floats, basis: Basis) -> Floats:
        if not basis.radial:
            return np.einsum("etkd,ek->etd", basis.vectors(gaps), self.rows)
        r = np.sqrt(np.einsum("etd,etd->et", gaps, gaps))
        if not r.any():
            return gaps
        r[r == 0] = r.max()  # The zero gap cancels the value, which must only be finite.
        return gaps * (basis(r) @ self.rows[..., None] / r[..., None])


@dataclass(frozen=True, eq=False)
class System:
    """Agents on a weighted graph, each edge acting through one of Q kernels.

    ``graph[i, j] >= 0`` is the weight of j's influence on i, ``types[i, j]`` its kernel (from 1;
    0 is no edge) and ``coef`` the (K, Q) coefficients of the kernels in ``basis``. A type given
    to a pair of weight zero is stored as 0.
    """

    graph: Floats
    types: Ints
    coef: Floats
    basis: Basis
    box: Floats | None = None

    def __post_init__(self) -> None:
        graph, coef = np.array(self.graph, dtype=float), np.array(self.coef, dtype=float)
        types = np.asarray(self.types)
        if graph.ndim != 2 or len(graph) != graph.shape[1] or types.shape != graph.shape:
            raise InputError(
                f"graph and types must both be (N, N), got {graph.shape} and {types.shape}."
            )
        if coef.ndim != 2 or len(coef) != self.basis.n_functions:
            raise InputError(f"coef must be ({self.basis.n_functions}, Q), got {coef.shape}.")
        if not (np.isfinite(graph).all() and np.isfinite(coef).all()) or graph.min() < 0:
            raise InputError("graph must be finite and non-negative, and coef finite.")
        if not np.isin(types, np.arange(coef.shape[1] + 1)).all():
            raise InputError(f"types must be integers from 0 to {coef.shape[1]}.")
        edge = (graph > 0) & (types > 0) & ~np.eye(len(graph), dtype=bool)
        object.__setattr__(self, "graph", graph * edge)
        object.__setattr__(self, "types", types.astype(int) * edge)
        object.__setattr__(self, "coef", coef)

    @property
    def n_types(self) -> int:
        return int(self.coef.shape[1])

    @property
    def embedding(self) -> Floats:
        """Z, (N, N, K), in this system's basis."""
        return embed(self.graph, self.types, self.coef)

    def kernels(self, r: ArrayLike) -> Floats:
        """Kernel values (..., Q) at distances; for a non-radial basis, vectors (..., Q, d)."""
        if self.basis.radial:
            return self.basis(r) @ self.coef
        return self.coef.T @ self.basis.vectors(np.asarray(r, dtype=float))

    def drift(self, positions: ArrayLike) -> Floats:
        """Velocities at positions (..., N, d), at a cost that follows the number of edges."""
        return self._edges.drift(positions, self.basis, self.box)

    @cached_property
    def _edges(self) -> _Edges:
        targets, sources = pairs = np.nonzero(self.types)
        rows = self.graph[pairs][:, None] * self.coef.T[self.types[pairs] - 1]
        return _Edges(sources, targets, rows, len(self.graph))


@dataclass(frozen=True, eq=False)
class EmbeddedSystem:
    """A system given by Z alone, (N, N, K): every pair has a kernel of its own."""

    embedding: Floats
    basis: Basis
    box: Floats | None = None

    def drift(self, positions: ArrayLike) -> Floats:
        """Velocities at positions (..., N, d)."""
        return self._edges.drift(positions, self.basis, self.box)

    @cached_property
    def _edges(self) -> _Edges:
        targets, sources = pairs = np.nonzero(self.embedding.any(axis=-1))
        return _Edges(sources, targets, self.embedding[pairs], len(self.embedding))
