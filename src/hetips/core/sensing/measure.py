"""The exploration measure ρ (Definition 4.1) and coordinates that are orthonormal in L²(ρ)."""

from dataclasses import dataclass

import numpy as np

from hetips.core.bases import Basis
from hetips.core.support.arrays import Floats, Ints, wrap

_SAMPLE_SIZE = 2**16
# Directions that the data excite less than this, relative to the most, cannot be learned.
_RANK_TOLERANCE = 1e-10


def exploration_measure(
    positions: Floats, box: Floats | None = None, limit: int = _SAMPLE_SIZE
) -> Floats:
    """Displacements Xʲ − Xⁱ, (n, d), over every pair in positions (..., N, d).

    Beyond ``limit`` of them, a fixed random sample stands for the rest.
    """
    frames = positions.reshape(-1, *positions.shape[-2:])
    n_agents = frames.shape[1]
    shape = len(frames), n_agents, n_agents - 1
    frame, target, offset = np.unravel_index(even_sample(int(np.prod(shape)), limit), shape)
    source = (target + offset + 1) % n_agents
    places, first = frames.reshape(-1, frames.shape[2]), frame * n_agents
    displacements = wrap(places.take(first + source, 0) - places.take(first + target, 0), box)
    return displacements.compress(~np.isnan(displacements).any(axis=1), axis=0)


def even_sample(total: int, limit: int) -> Ints:
    """Every index below ``total``, or one drawn from each of ``limit`` equal stretches."""
    if total <= limit:
        return np.arange(total)
    offsets = np.random.default_rng(0).random(limit)
    return ((np.arange(limit) + offsets) * (total / limit)).astype(int)


@dataclass(frozen=True)
class Whitening:
    """The change between a basis and one that is orthonormal in L²(ρ).

    For coefficients ``c`` in the basis, ``from_basis @ c`` are the whitened ones, whose length
    is the kernel's norm; ``to_basis`` goes back. Directions with no data are left out, so there
    may be fewer whitened coordinates than functions.
    """

    to_basis: Floats
    from_basis: Floats

    @property
    def size(self) -> int:
        return len(self.from_basis)


def whiten(basis: Basis, displacements: Floats) -> Whitening:
    """Orthonormalise ``basis`` under the empirical measure of ``displacements``."""
    if basis.radial:
        r = np.linalg.norm(displacements, axis=1)
        values = basis(r[r > 0])
    else:
        values = basis.vectors(displacements).swapaxes(1, 2).reshape(-1, basis.n_functions)
    return orthonormalise(values.T @ values / max(len(displacements), 1))


def orthonormalise(gram: Floats) -> Whitening:
    """The whitening of functions with these inner products."""
    # Functions of very different size must not be mistaken for a loss of rank.
    sizes = np.sqrt(np.diag(gram))
    if not sizes.any():
        return Whitening(np.eye(len(gram)), np.eye(len(gram)))
    inverse_sizes = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    variances, axes = np.linalg.eigh(gram * np.outer(inverse_sizes, inverse_sizes))
    kept = variances > _RANK_TOLERANCE * variances[-1]
    axes, spread = axes[:, kept], np.sqrt(variances[kept])
    # Turning back makes the result unique, whatever eigenvectors LAPACK picks.
    turn = axes.T if kept.all() else np.eye(len(spread))
    return Whitening(
        inverse_sizes[:, None] * (axes / spread) @ turn, turn.T @ (axes * spread).T * sizes
    )
