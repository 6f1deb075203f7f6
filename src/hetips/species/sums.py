"""Compiled sums over near pairs.

``kinds`` holds the species of every row of the film. A ``table`` (S, S, pieces, parts, 4) holds
the kernels as cubics: ``table[a, b]`` is the effect of one b on one a.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.species.neighbours import Pairs


@compiled("contract")
def _cubic(c0: float, c1: float, c2: float, c3: float, x: float) -> float:
    return c0 + x * (c1 + x * (c2 + x * c3))


@compiled("contract")
def add_features(pairs: Pairs, kinds: Ints, splines: Floats, size: int, design: Floats) -> None:
    """Add each B-spline's force to ``design`` (rows, d, P), whose columns begin (S, parts, size).

    ``splines`` (pieces, 4, 4) holds the cubics of the four functions that live on each piece.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    for row in range(len(starts) - 1):
        for p in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            piece, x = pieces[p], offsets[p]
            column = np.uint64(kinds[sources[p]] * len(parts) * size + piece)
            for k in range(4):
                s = splines[piece, k]
                value = _cubic(s[0], s[1], s[2], s[3], x)
                for part in range(len(parts)):
                    place = column + np.uint64(part * size + k)
                    for axis in range(len(axes)):
                        design[row, axis, place] += value * vectors[p, part, axis]


@compiled("contract")
def forces(pairs: Pairs, kinds: Ints, table: Floats) -> Floats:
    """(S, d, rows): what its neighbours would do to each row, were it of each species."""
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    total = np.zeros((len(table), len(axes), len(starts) - 1))
    for row in range(len(starts) - 1):
        for a in range(len(table)):
            # Sums in scalars stay in registers.
            x = y = z = 0.0
            for p in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                for part in range(len(parts)):
                    c = table[a, np.uint64(kinds[sources[p]]), pieces[p], part]
                    value = _cubic(c[0], c[1], c[2], c[3], offsets[p])
                    x += value * vectors[p, part, 0]
                    y += value * vectors[p, part, min(1, len(axes) - 1)]
                    z += value * vectors[p, part, len(axes) - 1]
            for axis in range(len(axes)):
                total[a, axis, row] = x if axis == 0 else y if axis == 1 else z
    return total


@compiled("contract")
def costs_to_others(pairs: Pairs, first: int, kinds: Ints, table: Floats, errors: Floats) -> Floats:
    """(rows, S): how the neighbours' sum of squares would change, were a row of each species.

    A row of ``errors`` holds the squared weight, the filter's Cholesky factor and the filtered
    residual. The change in a pair's force is filtered too, while the pair stays within reach.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    costs = np.zeros((len(starts) - 1, len(table)))
    # The filter's last two outputs, for the pairs of this row and the last. The final slot is 0.
    most = np.diff(starts).max()
    carry = np.zeros((2, len(table), most + 1, len(axes), 2))
    slots, changes = np.full(most, most, dtype=np.uint64), table.copy()
    for row in range(len(starts) - 1):
        own, start, count = kinds[first + row], starts[row], starts[row + 1] - starts[row]
        if row == 0 or own != kinds[first + row - 1]:
            changes = table - table[:, own : own + 1]
        earlier = starts[max(row - 1, 0)]
        for k in range(count):
            slots[k], wanted = most, sources[start + k] - 1
            if errors[sources[start + k], 2]:
                while earlier < start and sources[earlier] < wanted:
                    earlier += 1
                if earlier < start and sources[earlier] == wanted:
                    slots[k] = earlier - starts[row - 1]
        for b in range(len(table)):
            if b == own:
                continue
            cost, old, new = 0.0, carry[1 - row % 2, b], carry[row % 2, b]
            for k in range(np.uint64(count)):
                p = np.uint64(start) + k
                error, c = errors[sources[p]], changes[np.uint64(kinds[sources[p]]), b, pieces[p]]
                pull = _cubic(c[0, 0], c[0, 1], c[0, 2], c[0, 3], offsets[p])
                match = _cubic(c[-1, 0], c[-1, 1], c[-1, 2], c[-1, 3], offsets[p])
                for axis in range(len(axes)):
                    # The neighbour sees both vectors reversed, so its residual gains this.
                    change = pull * vectors[p, 0, axis]
                    if len(parts) == 2:
                        change += match * vectors[p, 1, axis]
                    last, before = old[slots[k], axis, 0], old[slots[k], axis, 1]
                    change = (change - error[2] * last - error[3] * before) * error[1]
                    new[k, axis, 0], new[k, axis, 1] = change, last
                    cost += error[0] * change * (change + 2 * error[4 + axis])
            costs[row, b] = cost
    return costs
