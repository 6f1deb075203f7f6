"""Compiled moves among fixed weights, where two edges must often change together.

Two sources that stay close can be told apart only by a small difference. Giving one of them
another type then costs far more than swapping the types of both.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled

_LEAST_GAIN = 1e-6


@compiled()
def retype_pairs(
    grams: Floats, moments: Floats, costs: Floats, levels: Floats, types: Ints
) -> None:
    """Change one or two of the ``types`` (A, S) at a time, in place, while the score falls.

    A column in use has the weight that ``levels`` (A, S·Q) gives it.
    """
    n_problems, n_slots = types.shape
    n_types = moments.shape[1] // n_slots
    for a in range(n_problems):
        # Each slot has one more column than types, of zeros, which stands for no edge.
        size = n_slots * (n_types + 1)
        real = np.array([p for p in range(size) if p % (n_types + 1)])
        gram, linear = np.zeros((size, size)), np.zeros(size)
        for k, p in enumerate(real):
            gram[p][real] = grams[a, k] * levels[a] * levels[a, k]
            linear[p] = costs[a, k] - 2 * moments[a, k] * levels[a, k]
        used = np.arange(n_slots) * (n_types + 1) + types[a]
        for _ in range(4 * n_slots):
            first, second = _best_pair(gram, linear, used)
            if first < 0:
                break
            used[first // (n_types + 1)], used[second // (n_types + 1)] = first, second
        types[a] = used % (n_types + 1)


@compiled()
def _best_pair(gram: Floats, linear: Floats, used: Ints) -> tuple[int, int]:
    """The two columns to take into use, which may be the same one; -1 if no change helps."""
    width, slopes = len(linear) // len(used), linear + 2 * gram[used].sum(axis=0)
    old = np.repeat(used, width)
    alone = np.empty(len(linear))
    for p in range(len(old)):
        k = old[p]
        alone[p] = slopes[p] - slopes[k] + gram[p, p] - 2 * gram[p, k] + gram[k, k]
    best, move = -_LEAST_GAIN, (-1, -1)
    for p in range(len(old)):
        k = old[p]
        if p == k or not alone[p] < np.inf:
            continue
        if alone[p] < best:
            best, move = alone[p], (p, p)
        for q in range(p - p % width):
            coupling = gram[p, q] - gram[p, old[q]] - gram[k, q] + gram[k, old[q]]
            change = alone[p] + alone[q] + 2 * coupling
            if change < best:
                best, move = change, (p, q)
    return move
