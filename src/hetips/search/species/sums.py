"""Compiled sums over near pairs.

``kinds`` holds the species of every row of the film. A ``table`` (S, S, pieces, parts, 4) holds
the kernels as cubics: ``table[a, b]`` is the effect of one b on one a.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.support.compiled import compiled
from hetips.model.neighbours import Pairs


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
                    value = _cubic(c[0], c[1], c[2], c[3], offsets[p])
                    x += value * vectors[p, part, 0]
                    y += value * vectors[p, part, min(1, len(axes) - 1)]
                    z += value * vectors[p, part, len(axes) - 1]
            for axis in range(len(axes)):
                total[a, axis, row] = x if axis == 0 else y if axis == 1 else z
    return total


@compiled("contract")
def costs_to_others(
    pairs: Pairs, first: int, kinds: Ints, cubics: Floats, errors: Floats
) -> Floats:
    """(rows, S): how the neighbours' sum of squares would change, were a row of each species.

    A row of ``errors`` holds the squared weight, the filter's Cholesky factor and the filtered
    residual. The change in a pair's force is filtered too, while the pair stays within reach.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    costs = np.zeros((len(starts) - 1, len(cubics)))
    # The filter's last two outputs, for the pairs of this row and the last. The final slot is 0.
    most = np.diff(starts).max()
    carry = np.zeros((2, len(cubics), most + 1, len(axes), 2))
    slots, changes = np.full(most, most, dtype=np.uint64), cubics.copy()
    for row in range(len(starts) - 1):
        own, start, count = kinds[first + row], starts[row], starts[row + 1] - starts[row]
        if row == 0 or own != kinds[first + row - 1]:
            changes = cubics - cubics[:, own : own + 1]
        earlier = starts[max(row - 1, 0)]
        for k in range(count):
            slots[k], wanted = most, sources[start + k] - 1
            if errors[sources[start + k], 2]:
                while earlier < start and sources[earlier] < wanted:
                    earlier += 1
                if earlier < start and sources[earlier] == wanted:
                    slots[k] = earlier - starts[row - 1]
        for b in range(len(cubics)):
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


@compiled("contract")
def try_label(
    pairs: Pairs,
    first: int,
    label: int,
    cubics: Floats,
    weights: Floats,
    kinds: Ints,
    errors: Floats,
    bar: float,
) -> float:
    """How the squared ``errors`` (n, d) change, at these ``weights``, if one agent takes a label.

    If that is under the ``bar``, it does take it, in ``kinds`` and ``errors``.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    if len(starts) == 1:
        return 0.0
    own, cost = kinds[first], 0.0
    felt, exerted = cubics[label] - cubics[own], cubics[:, label] - cubics[:, own]
    # The changes in the agent's own errors, and in a neighbour's for each pair.
    ours, theirs = np.zeros((len(starts) - 1, len(axes))), np.empty((len(sources), len(axes)))
    for k in range(len(ours)):
        for p in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
            row, other, x = sources[p], np.uint64(kinds[sources[p]]), offsets[p]
            a, b = felt[other, pieces[p]], exerted[other, pieces[p]]
            for part in range(len(parts)):
                pull = _cubic(a[part, 0], a[part, 1], a[part, 2], a[part, 3], x)
                push = _cubic(b[part, 0], b[part, 1], b[part, 2], b[part, 3], x)
                for axis in range(len(axes)):
                    ours[k, axis] -= pull * vectors[p, part, axis]
                    before = theirs[p, axis] if part else 0.0
                    theirs[p, axis] = before + push * vectors[p, part, axis]
            for axis in range(len(axes)):
                cost += weights[row] * theirs[p, axis] * (theirs[p, axis] + 2 * errors[row, axis])
        for axis, change in enumerate(ours[k]):
            cost += weights[first + k] * change * (change + 2 * errors[first + k, axis])
    if cost < bar:
        kinds[first : first + len(ours)] = label
        errors[first : first + len(ours)] += ours
        for p, row in enumerate(sources):
            for axis in range(len(axes)):
                errors[row, axis] += theirs[p, axis]
    return cost


@compiled("contract")
def costs_at_borders(
    pairs: Pairs,
    first: int,
    rows: tuple[Ints, Ints, Ints, Ints, Floats],
    cubics: Floats,
    telling: Mask,
    n_regions: int,
) -> tuple[Ints, Floats]:
    """Agents with other regions (n, 2), and the change (n, S) in the agent's squares by its label.

    ``rows`` has each row's agent, fitted label, present label and region, and its squared weight
    and residual. Only the forces from that region change, and only on the ``telling`` pieces.
    """
    starts, sources, pieces, offsets, vectors, parts, axes = pairs
    agents, fitted, labels, regions, errors = rows
    borders, costs = np.empty((len(sources), 2), np.int64), np.empty((len(sources), len(cubics)))
    # Neighbours from one region pull alike, so their changes are summed before they are squared.
    changes, met = np.empty((n_regions, len(cubics), len(axes))), np.empty(n_regions, np.int64)
    last_row, slots, n_borders = np.full(n_regions, -1), np.full(n_regions, -1), 0
    for row in range(first, first + len(starts) - 1):
        n_met = 0
        for p in range(starts[row - first], starts[row - first + 1] if errors[row, 0] else 0):
            source, region = sources[p], regions[sources[p]]
            if region == regions[row] or not telling[pieces[p]]:
                continue
            if last_row[region] != row:
                last_row[region], met[n_met], changes[region] = row, region, 0.0
                n_met += 1
            for part in range(len(parts)):
                c = cubics[fitted[row], fitted[source], pieces[p], part]
                present = _cubic(c[0], c[1], c[2], c[3], offsets[p])
                for a in range(len(cubics)):
                    c = cubics[a, labels[source], pieces[p], part]
                    change = _cubic(c[0], c[1], c[2], c[3], offsets[p]) - present
                    for axis in range(len(axes)):
                        changes[region, a, axis] += change * vectors[p, part, axis]
        for region in met[:n_met]:
            if slots[region] < 0 or borders[slots[region], 0] != agents[row]:
                slots[region], borders[n_borders, 0] = n_borders, agents[row]
                borders[n_borders, 1], costs[n_borders] = region, 0.0
                n_borders += 1
            for a in range(len(cubics)):
                for axis in range(len(axes)):
                    change = changes[region, a, axis]
                    cost = errors[row, 0] * change * (change - 2 * errors[row, 1 + axis])
                    costs[slots[region], a] += cost
    return borders[:n_borders].copy(), costs[:n_borders].copy()
