"""What the types of two sides of a triangle say of the third, as learned from many epochs.

Where types follow from kinds of agent, a pair that the tracks leave open is settled by how its
two agents treat the others. Where types are independent, nothing is learned and nothing changes.
"""

import numpy as np

from hetips.core.equations import loadings_of
from hetips.core.support.arrays import Floats, Ints

# Triangles share their sides, so their counts vary more than independent ones would.
_CLEAR = 10.0
_FEWEST_EPOCHS = 10
# The triangles on one pair repeat each other, and count as at most so many.
_MOST_WITNESSES = 4


def learn_triangles(types: Ints, n_types: int) -> Floats | None:
    """At ``[a, b, t]``, the cost of type t from j to i, if j to k has type b and k to i type a.

    ``types`` are (E, n, n). None unless an edge's type clearly depends on the others.
    """
    if len(types) < _FEWEST_EPOCHS or n_types < 2:
        return None
    counts = np.zeros((n_types,) * 3)
    for labels in types:
        marks = _marks(labels, n_types)
        counts += np.einsum("abij,tij->abt", marks[:, None] @ marks, marks)
    shares = (counts.sum(axis=(0, 1)) + 1) / (counts.sum() + n_types)
    # Sides that are seldom seen together say nothing.
    given = (counts + _CLEAR * shares) / (counts.sum(axis=2, keepdims=True) + _CLEAR)
    costs, witnesses = -2 * np.log(given / shares), max(counts.sum() / (1 + np.sum(types > 0)), 1)
    if -np.vdot(counts, costs) < _CLEAR * counts.size * witnesses:
        return None
    return np.asarray(costs * min(_MOST_WITNESSES / witnesses, 1))


def triangle_costs(costs: Floats, types: Ints) -> Floats:
    """(n, n, Q): what each type would cost each pair, given the other ``types``."""
    marks = _marks(types, len(costs))
    return np.tensordot(marks[:, None] @ marks, costs, axes=([0, 1], [0, 1]))


def _marks(types: Ints, n_types: int) -> Floats:
    return loadings_of(np.ones(types.shape), types, n_types).transpose(2, 0, 1).copy()
