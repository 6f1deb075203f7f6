"""Compiled moves on one agent's edges, with the kernels held fixed.

An agent's normal equations have a column for each source and kernel, and each source may use at
most one. They are kept *swept* on the columns in use (Goodnight's sweep operator), with Fᵀy as
the last column. A column k in use then holds its weight in ``[k, -1]`` and minus its variance in
``[k, k]``; any other holds its product with the residual and its unexplained squared norm. The
effect of adding, dropping or swapping an edge, with all other weights refitted, can be read off.
"""

from math import erfc

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.compiled import compiled

# A column that others explain to within this share of its norm brings only rounding error.
_COLLINEAR = 1e-9
_NONE = -1


@compiled()
def _augment(gram: Floats, moments: Floats) -> Floats:
    size = len(moments)
    table = np.zeros((size + 1, size + 1))
    for i in range(size):
        for j in range(size):
            table[i, j] = gram[i, j]
        table[i, size] = table[size, i] = moments[i]
    return table


@compiled()
def _sweep(table: Floats, k: int) -> None:
    """Bring column k into use, or take it out if it is in."""
    pivot, inverse = table[k].copy(), 1 / table[k, k]
    for i in range(len(table)):
        row, factor = table[i], pivot[i] * inverse
        for j in range(len(row)):
            row[j] -= factor * pivot[j]
    for i in range(len(table)):
        table[i, k] = table[k, i] = pivot[i] * abs(inverse)
    table[k, k] = -inverse


@compiled()
def _without(table: Floats, p: int, k: int) -> tuple[float, float]:
    """Column p's product with the residual and its unexplained norm, were column k dropped."""
    if k == _NONE:
        return table[p, -1], table[p, p]
    if k == p:
        return -table[k, -1] / table[k, k], -1 / table[k, k]
    share = table[k, p] / table[k, k]
    return table[p, -1] - share * table[k, -1], table[p, p] - share * table[k, p]


@compiled()
def _move(table: Floats, used: Ints, n_types: int, drop: int, add: int) -> None:
    if drop != _NONE:
        _sweep(table, drop)
        used[drop // n_types] = _NONE
    if add != _NONE:
        _sweep(table, add)
        used[add // n_types] = add


@compiled()
def _settle(table: Floats, used: Ints, costs: Floats, n_types: int, weights: Floats) -> float:
    """Walk from the non-negative ``weights`` to the least-squares ones, and return the objective.

    As in Lawson and Hanson's method, an edge is dropped where its weight reaches zero on the way.
    """
    while True:
        blocking, reach, total = _NONE, 1.0, table[-1, -1]
        for s in range(len(used)):
            if used[s] != _NONE:
                total += costs[used[s]]
                goal = table[used[s], -1]
                if goal <= 0 and weights[s] <= reach * (weights[s] - goal):
                    blocking, reach = used[s], weights[s] / (weights[s] - goal + 1e-300)
        for s in range(len(used)):
            goal = 0.0 if used[s] == _NONE else table[used[s], -1]
            weights[s] = goal + (1 - reach) * (weights[s] - goal)
        if blocking == _NONE:
            return total
        _move(table, used, n_types, blocking, _NONE)


@compiled()
def _best_move(
    table: Floats, used: Ints, costs: Floats, norms: Floats, n_types: int
) -> tuple[int, int]:
    """The (drop, add) that lowers the objective most; either or both may be ``_NONE``."""
    best, move = 0.0, (_NONE, _NONE)
    for source in range(-1, len(used)):
        k = used[source] if source >= 0 else _NONE
        if source >= 0 and k == _NONE:
            continue
        base = costs[k] + table[k, -1] ** 2 / table[k, k] if source >= 0 else 0.0
        if base > best:
            best, move = base, (k, _NONE)
        for other in range(len(used)):
            if used[other] != _NONE and other != source:
                continue
            for p in range(other * n_types, (other + 1) * n_types):
                product, norm = _without(table, p, k)
                if p != k and product > 0 and norm > _COLLINEAR * norms[p]:
                    gain = base + product**2 / norm - costs[p]
                    if gain > best:
                        best, move = gain, (k, p)
    return move


@compiled()
def select_edges(grams: Floats, moments: Floats, costs: Floats, types: Ints) -> Floats:
    """Minimise each agent's residual plus the ``costs`` (A, S·Q) of its edges, by single moves.

    ``types`` (A, S) is the start and is updated in place. Returns the positive weights (A, S).
    """
    n_agents, n_sources = types.shape
    n_types = moments.shape[1] // n_sources
    weights = np.zeros(types.shape)
    used = np.empty(n_sources, np.int64)
    for a in range(n_agents):
        table, cost, own = _augment(grams[a], moments[a]), costs[a], weights[a]
        norms = np.array([table[p, p] for p in range(len(cost))])
        used[:] = _NONE
        for s in range(n_sources):
            p = s * n_types + types[a, s] - 1
            if types[a, s] and cost[p] < np.inf and table[p, p] > _COLLINEAR * norms[p]:
                _move(table, used, n_types, _NONE, p)
                own[s] = abs(moments[a, p]) / norms[p] / n_sources
        objective, offered = _settle(table, used, cost, n_types, own), norms.copy()
        for _ in range(8 * len(cost)):
            drop, add = _best_move(table, used, cost, offered, n_types)
            if drop == _NONE and add == _NONE:
                break
            before = used.copy()
            _move(table, used, n_types, drop, add)
            if add != _NONE:
                own[add // n_types] = 0
            after = _settle(table, used, cost, n_types, own)
            if after < objective:
                objective, offered = after, norms.copy()
                continue
            # The gain relied on a negative weight: go back, and try other columns first.
            for s in range(n_sources):
                if used[s] != before[s]:
                    _move(table, used, n_types, used[s], _NONE)
            for s in range(n_sources):
                if used[s] != before[s]:
                    _move(table, used, n_types, _NONE, before[s])
            _settle(table, used, cost, n_types, own)
            if add == _NONE:
                break
            offered[add] = np.inf
        for s in range(n_sources):
            types[a, s] = 0 if used[s] == _NONE else used[s] % n_types + 1
    return weights


@compiled()
def sample_edges(
    grams: Floats, moments: Floats, costs: Floats, types: Ints, spread: float, noise: Floats
) -> Floats:
    """One Gibbs sweep over ``types`` (A, S), in place, then a draw of the weights.

    The equations are in units of the noise, and weights have the prior N(1, ``spread``²).
    ``noise`` (A, S, Q + 2) holds Q + 1 Gumbel draws and one normal draw for each source.
    """
    n_agents, n_sources = types.shape
    n_types = moments.shape[1] // n_sources
    weights = np.zeros(types.shape)
    used = np.empty(n_sources, np.int64)
    prior = 1 / spread**2
    for a in range(n_agents):
        table = _augment(grams[a], moments[a] + prior)
        for p in range(len(table) - 1):
            table[p, p] += prior
        used[:] = _NONE
        for s in range(n_sources):
            if types[a, s]:
                _move(table, used, n_types, _NONE, s * n_types + types[a, s] - 1)
        for s in range(n_sources):
            best, choice = noise[a, s, n_types], _NONE
            for q in range(n_types):
                p = s * n_types + q
                product, norm = _without(table, p, used[s])
                z = product / np.sqrt(norm)
                odds = (z * z - np.log(norm / prior) - prior - costs[a, p]) / 2 + noise[a, s, q]
                odds += np.log(erfc(-z / np.sqrt(2)) / 2)  # The weight must be positive.
                if odds > best:
                    best, choice = odds, p
            if choice != used[s]:
                _move(table, used, n_types, used[s], choice)
                types[a, s] = 0 if choice == _NONE else choice % n_types + 1
        for s in range(n_sources):
            k = used[s]
            if k == _NONE:
                continue
            shift = np.sqrt(-table[k, k]) * noise[a, s, -1]
            weights[a, s] = table[k, -1] + shift
            # Condition the weights still to be drawn on this one.
            for i in used[s + 1 :]:
                if i != _NONE:
                    share = table[i, k] / table[k, k]
                    table[i, -1] += share * shift
                    for j in used[s + 1 :]:
                        if j != _NONE:
                            table[i, j] -= share * table[k, j]
    return weights


@compiled()
def assign_types(
    grams: Floats, moments: Floats, costs: Floats, types: Ints, weights: Floats
) -> None:
    """Give each edge of known weight its cheapest type, one at a time until none changes."""
    n_agents, n_sources = types.shape
    n_types = moments.shape[1] // n_sources
    for a in range(n_agents):
        gram, products = grams[a], moments[a].copy()
        for s in range(n_sources):
            if types[a, s]:
                products -= weights[a, s] * gram[s * n_types + types[a, s] - 1]
        for _ in range(n_sources):
            changed = False
            for s in range(n_sources):
                weight, first, old = weights[a, s], s * n_types, types[a, s]
                if weight == 0:
                    continue
                if old:
                    products += weight * gram[first + old - 1]
                least = np.inf
                for p in range(first, first + n_types):
                    loss = weight * (weight * gram[p, p] - 2 * products[p]) + costs[a, p]
                    if loss < least:
                        least, types[a, s] = loss, p - first + 1
                products -= weight * gram[first + types[a, s] - 1]
                changed |= types[a, s] != old
            if not changed:
                break
