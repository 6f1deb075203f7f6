"""The five errors of Section 5.

Embeddings and coefficients must be in whitened coordinates, where the Euclidean norm of a
coefficient vector is its kernel's norm in L²(ρ).
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from hetips.core.support.arrays import Floats, Ints

# What the paper charges a kernel when the number of types is wrong.
WRONG_COUNT_ERROR = 1e3


def z_error(truth: Floats, estimate: Floats) -> float:
    """The (2,∞) norm of the difference of two embeddings: the error of the worst pair."""
    return float(np.linalg.norm(truth - estimate, axis=-1).max())


def match_types(truth: Ints, estimate: Ints) -> Ints:
    """The true label for each estimated one, under the pairing that agrees on most edges.

    Index the result with ``estimate`` to rename it. Estimated types with no partner get labels
    beyond the true ones. Numbering by first appearance would agree whenever the types are exact,
    but there one wrong early edge can rename a whole type.
    """
    size = max(truth.max(), estimate.max())
    agreement = np.zeros((size + 1, size + 1))
    np.add.at(agreement, (estimate, truth), 1)
    partners = linear_sum_assignment(agreement[1:, 1:], maximize=True)[1]
    return np.concatenate([[0], partners + 1])


def type_error(truth: Ints, estimate: Ints) -> float:
    """True edges that are missed or mistyped, as a share of all pairs. False edges are free."""
    wrong = (truth > 0) & (match_types(truth, estimate)[estimate] != truth)
    return float(wrong.sum() / (len(truth) * (len(truth) - 1)))


def is_exact(truth: Ints, estimate: Ints) -> bool:
    """Whether every edge, non-edge and type is right, whatever the types are called."""
    return np.array_equal(match_types(truth, estimate)[estimate], truth)


def graph_error(truth: Floats, estimate: Floats) -> float:
    """The relative Frobenius error of the weights."""
    return float(np.linalg.norm(truth - estimate) / np.linalg.norm(truth))


def kernel_errors(true_types: Ints, true_coef: Floats, types: Ints, coef: Floats) -> Floats:
    """The relative L²(ρ) error of each true kernel against the one that stands for it."""
    n_types = true_coef.shape[1]
    partners = match_types(true_types, types)[1:]
    if not coef.shape[1] == len(partners) == n_types:
        return np.full(n_types, WRONG_COUNT_ERROR)
    differences = true_coef - coef[:, np.argsort(partners)]
    return np.linalg.norm(differences, axis=0) / np.linalg.norm(true_coef, axis=0)


def trajectory_error(truth: Floats, estimate: Floats) -> float:
    """The mean distance between two sets of runs (runs, frames, N, d), after their first frame."""
    return float(np.linalg.norm((truth - estimate)[:, 1:], axis=(2, 3)).mean())
