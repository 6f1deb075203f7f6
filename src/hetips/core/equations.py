"""The two least-squares steps that every alternating method here is made of."""

import numpy as np

from hetips.core.sensing.blocks import Block
from hetips.core.sensing.problem import Sensing
from hetips.core.support.arrays import Floats, Ints

# Added to a diagonal, relative to its mean, so that unseen directions come out as zero.
_JITTER = 1e-13


def regularize(matrices: Floats, ridge: float | Floats = 0.0) -> Floats:
    """Add ``ridge``, and enough to make them invertible, to the diagonals, in place."""
    diagonals = np.einsum("...ii->...i", matrices)
    jitter = diagonals.sum(axis=-1, keepdims=True) * (_JITTER / max(matrices.shape[-1], 1))
    diagonals += jitter + (ridge + 1e-200)
    return matrices


def pair_equations(block: Block, coef: Floats) -> tuple[Floats, Floats]:
    """Each agent's normal equations for a loading on every source and kernel (equation 3.2)."""
    return block.project(coef), (block.moments @ coef).reshape(len(block.agents), -1)


def edge_equations(block: Block, types: Ints, coef: Floats) -> tuple[Floats, Floats]:
    """Each agent's normal equations for one weight a source, given its ``types`` (A, S).

    They are invertible, and give a weight of zero where the type is 0.
    """
    gram, moments = pair_equations(block, coef)
    chosen = np.take_along_axis(moments, _edge_columns(types, coef.shape[1]), axis=1)
    return restrict_to_edges(gram, types), chosen * (types > 0)


def restrict_to_edges(gram: Floats, types: Ints) -> Floats:
    """The (A, S, S) part of a projected Gram matrix that ``types`` uses, made invertible."""
    columns, edge = _edge_columns(types, gram.shape[1] // types.shape[1]), types > 0
    gram = gram[np.arange(len(types))[:, None, None], columns[:, :, None], columns[:, None, :]]
    return regularize(gram * (edge[:, :, None] & edge[:, None, :]))


def _edge_columns(types: Ints, n_types: int) -> Ints:
    return np.arange(types.shape[1]) * n_types + np.maximum(types - 1, 0)


def loadings_of(weights: Floats, types: Ints, n_types: int) -> Floats:
    """The paper's u = Diag(a) 𝒦 (equation 2.5), with one more axis than ``weights``."""
    return weights[..., None] * (types[..., None] == np.arange(1, n_types + 1))


def solve_kernels(
    sensing: Sensing, loadings: Floats, ridge: float = 0.0, anchor: Floats | None = None
) -> Floats:
    """The (K, Q) coefficients that fit best with ``loadings`` u, (N, N, Q) (equation 3.1).

    ``ridge`` pulls them toward ``anchor``, or toward zero.
    """

    def equations(block: Block) -> tuple[Floats, Floats]:
        own = loadings[block.pairs]
        return block.kernel_equations(own, block.mix(own))

    matrix, moments = (np.sum(part, axis=0) for part in zip(*sensing.map(equations), strict=True))
    if anchor is not None:
        moments += ridge * anchor.T.ravel()
    return np.linalg.solve(regularize(matrix, ridge), moments).reshape(-1, sensing.size).T
