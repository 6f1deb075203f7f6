"""Types that the warm start told apart, and that all the epochs together do not."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from scipy.special import xlogy

from hetips.core.support.arrays import Floats
from hetips.regression.scores import DECISIVE
from hetips.search.epochs.graphs import Graph
from hetips.search.epochs.rows import times

# An inexact model gains a little from splitting any kernel in two. Kernels that agree to within
# this share of the energy are one.
_TWIN_SHARE = 0.02


def find_twin(graphs: Sequence[Graph]) -> tuple[int, int, float] | None:
    """A needless type, the type to take over its edges, and the factor for their weights.

    A type must save more than it costs to say which edges have it.
    """
    n_types = graphs[0].rows.n_types
    products = sum(map(_swapped_products, graphs), np.zeros((n_types,) * 3))
    types = np.concatenate([graph.types.ravel() for graph in graphs])
    counts = np.bincount(types, minlength=n_types + 1)[1:] / (1 + graphs[0].symmetric)
    best, twin = 0.0, None
    for q, p in permutations(range(n_types), 2):
        energy, cross = products[q, q, q], max(products[q, q, p], 0)
        factor = cross / max(products[q, p, p], 1e-200)
        both = counts[[q, p]]
        saved = DECISIVE - 2 * xlogy(both, both / max(both.sum(), 1)).sum()
        saved = max(saved, _TWIN_SHARE * energy * graphs[0].inexact)
        if (lead := saved - energy + factor * cross) > best and (factor > 0 or not counts[q]):
            best, twin = lead, (q, p, factor)
    return twin


def _swapped_products(graph: Graph) -> Floats:
    """At ``[q, a, b]``, the product of the forces on type q's edges under kernels a and b."""
    rows, n_types = graph.rows, graph.rows.n_types
    loadings = rows.loadings(graph.weights, graph.types).reshape(*rows.sources.shape, n_types)
    swapped = np.einsum("nsq,ab->qansb", loadings, np.eye(n_types))
    swapped = swapped.reshape(n_types, n_types, *rows.moments.shape)
    return np.einsum("qanp,qbnp->qab", swapped, times(rows.gram, swapped)) / graph.variance
