"""Compiled sums over near pairs: how the sum of squares changes when labels do.

``kinds`` holds the species of every row. ``cubics`` (S, S, pieces, terms, 4) holds the kernels:
``cubics[a, b]`` is the effect of one b on one a.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled
from hetips.model.crowd import cubic
from hetips.model.neighbours import Pairs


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
                for axis in range(len(axes)):
                    # The neighbour sees every vector reversed, so its residual gains this.
                    change = 0.0
                    for part in range(len(parts)):
                        value = cubic(c[part, 0], c[part, 1], c[part, 2], c[part, 3], offsets[p])
                        change += value * vectors[p, part, axis]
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
                pull = cubic(a[part, 0], a[part, 1], a[part, 2], a[part, 3], x)
                push = cubic(b[part, 0], b[part, 1], b[part, 2], b[part, 3], x)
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
    n_regions: int,
) -> tuple[Ints, Floats]:
    """Agents with other regions (n, 2), and the change (n, S) in the agent's squares by its label.

    ``rows`` has each row's agent, fitted label, present label and region, and its squared weight
    and residual. Only the forces from that region change.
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
            if region == regions[row]:
                continue
            if last_row[region] != row:
                last_row[region], met[n_met], changes[region] = row, region, 0.0
                n_met += 1
            for part in range(len(parts)):
                c = cubics[fitted[row], fitted[source], pieces[p], part]
                present = cubic(c[0], c[1], c[2], c[3], offsets[p])
                for a in range(len(cubics)):
                    c = cubics[a, labels[source], pieces[p], part]
                    change = cubic(c[0], c[1], c[2], c[3], offsets[p]) - present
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
