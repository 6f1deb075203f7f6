"""Regions whose labels are right but for a swap of names that leaves the kernels as they are.

If a chases b, b chases c and c chases a, two regions can each be labelled consistently and still
disagree. Only the pairs along their border then fit badly, and no single agent gains by changing.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.scores import DECISIVE, MAX_STEPS
from hetips.search.species.state import State
from hetips.search.species.sums import costs_at_borders

_MOST_SPECIES = 6
# A renaming counts as a symmetry if it changes the kernels by less than this share of what a
# random one does. Regions that disagree blur the kernels, so this is lenient.
_NEARLY = 0.5


def align_domains(state: State, rng: np.random.Generator) -> State | None:
    """Labels that agree across the crowd; None if the kernels leave no room for disagreement.

    Regions grow from single agents. Each joins the neighbour whose border with it is surest of
    one renaming, and takes that renaming. Under an inexact symmetry, its inside has a say too.
    """
    if state.known.any() or not 1 < state.n_species <= _MOST_SPECIES:
        return None
    renamings, inverses = _symmetries(state)
    if len(renamings) == 1:
        return None
    labels, count = state.labels, len(state.labels)
    region, adrift = np.arange(count), np.zeros(count)
    variance = state.variance * state.correlation
    inner, composed = _inner_costs(state, renamings, variance), _compositions(renamings)
    for done in range(MAX_STEPS):
        state.design.workers.report("joining regions", done, MAX_STEPS)
        agents, other, options = _border_costs(state, region, labels)
        if not len(agents):
            break
        # What a renaming costs an agent depends only on the label that it gives that agent.
        costs = options[np.arange(len(agents)), renamings[:, labels[agents]]]
        own = region[agents]
        # Renaming one side of a border is the same as renaming the other side back.
        borders, costs = _sum_by(
            np.r_[own * count + other, other * count + own], np.c_[costs, costs[inverses]]
        )
        # The largest region keeps its names. The others join it, and only theirs can be wrong.
        sizes = np.bincount(region, minlength=count)
        free = borders // count != sizes.argmax()
        (own, other), costs = np.divmod(borders[free], count), costs[:, free]
        costs += _totals(inner, region)[:, own]
        costs[_repeats(renamings, labels, region)[:, own]] = np.inf
        choice, into, margins = _join(own, other, costs / variance, count, rng)
        # A single agent's uncertainty is already in the probabilities of its labels.
        adrift = np.maximum(adrift, (2 * expit(-margins / 2) * (sizes > 1))[region])
        inner = np.take_along_axis(inner, composed[:, choice[region]], axis=0)
        labels, region = renamings[choice[region], labels], into[region]
    # Regions that never meet the largest have only their insides to go by.
    sizes, totals = np.bincount(region)[region], _totals(inner, region)
    margins = (totals[1:].min(axis=0) - totals[0]).clip(0)[region]
    adrift = np.maximum(adrift, 2 * expit(-margins / (2 * variance)) * (2 * sizes < sizes.max()))
    # A species that keeps its name under every renaming cannot be misnamed so.
    adrift *= np.ptp(renamings, axis=0).clip(0, 1)[labels]
    return replace(state, labels=labels, adrift=adrift)


def _symmetries(state: State) -> tuple[Ints, Ints]:
    """The renamings that hardly change the kernels, the identity first, and each one's inverse."""
    count, size = state.n_species, state.dynamics.coef[0, 0].size
    coef, products = state.dynamics.coef.reshape(count, count, size), state.kernel_fit.products
    # Two kernels are compared at the distances where the data know both, and pair for pair: a rare
    # species is not like any other.
    blocks = products[:, : count * size, : count * size].reshape(count, count, size, count, size)
    gaps = coef[:, :, None, None] - coef
    apart = np.einsum("abcek,abkbl,abcel->abce", gaps, blocks, gaps, optimize=True)
    apart /= np.einsum("abkbl->ab", blocks)[..., None, None] + 1e-200
    apart, (a, b) = np.minimum(apart, apart.transpose(2, 3, 0, 1)), np.indices((count, count))
    renamings = [
        order
        for order in permutations(range(count))
        if apart[a, b, np.take(order, a), np.take(order, b)].mean() <= _NEARLY * apart.mean()
    ]
    inverses = [renamings.index(tuple(np.argsort(order))) for order in renamings]
    return np.array(renamings), np.array(inverses)


def _compositions(renamings: Ints) -> Ints:
    """(G, G): the renaming that g after h makes, or h if that is no symmetry."""
    digits = renamings.shape[1] ** np.arange(renamings.shape[1])[::-1]
    codes, wanted = renamings @ digits, renamings[:, renamings] @ digits
    return np.where(np.isin(wanted, codes), np.searchsorted(codes, wanted), np.arange(len(codes)))


def _repeats(renamings: Ints, labels: Ints, region: Ints) -> Mask:
    """(G, N): whether a renaming does to a region's own species what an earlier one does."""
    held = np.zeros((len(region), renamings.shape[1]), dtype=bool)
    held[region, labels] = True
    kinds, places = np.unique(held, axis=0, return_inverse=True)
    repeats = np.ones((len(renamings), len(kinds)), dtype=bool)
    for column, kind in zip(repeats.T, kinds, strict=True):
        column[np.unique(renamings * kind, axis=0, return_index=True)[1]] = False
    return repeats[:, places]


def _inner_costs(state: State, renamings: Ints, variance: float) -> Floats:
    """(G, N): the change in each agent's squares, if all around it took a renaming with it."""
    design, count, kinds = state.design, state.n_species, state.kinds
    laws, target = map(state.dynamics.reordered, renamings), -np.ones(count)
    coef = np.array([np.c_[d.coef.reshape(count, -1), d.own.private_coef, target] for d in laws])

    def squares(rows: slice) -> tuple[Ints, Floats]:
        matrix = design.matrix(rows, kinds, count, design.own.private)
        sums = np.empty((len(matrix), len(coef)))
        for a in range(count):
            own = kinds[rows] == a
            sums[own] = np.sum(np.tensordot(matrix[own], coef[:, a].T, 1) ** 2, axis=1)
        return _sum_by(design.table.agent[rows], sums.T)

    costs = np.zeros((len(coef), len(state.labels)))
    for agents, sums in design.map(squares):
        costs[:, agents] += sums - sums[0]
    # Kernels fitted to these labels favour them by chance, so their penalty is deducted first.
    penalty = state.kernel_fit.cost * variance
    return costs * (1 - penalty / np.maximum(costs.sum(axis=1, keepdims=True), penalty))


def _totals(costs: Floats, region: Ints) -> Floats:
    return np.array([np.bincount(region, row, len(region)) for row in costs])


def _border_costs(state: State, region: Ints, labels: Ints) -> tuple[Ints, Ints, Floats]:
    """Agents, regions that they border on, and the change (n, S) in their squares by label."""
    design, agent = state.design, state.design.table.agent
    errors = np.c_[design.weights**2, state.motion.smoothed.T]
    rows = agent, state.kinds, labels[agent], region[agent], np.ascontiguousarray(errors)

    def cost(chunk: slice) -> tuple[Ints, Floats]:
        pairs = design.geometry.pairs(chunk)
        return costs_at_borders(pairs, chunk.start, rows, state.dynamics.cubics, len(labels))

    borders, costs = map(np.concatenate, zip(*design.map(cost), strict=True))
    return borders[:, 0], borders[:, 1], costs


def _sum_by(keys: Ints, values: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return keys[order[starts]], np.add.reduceat(values.take(order, axis=-1), starts, axis=-1)


def _join(
    own: Ints, other: Ints, costs: Floats, count: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """Each region's renaming, new number and margin, from the costs (G, borders) of its borders."""
    margins = np.diff(np.sort(costs, axis=0)[:2], axis=0)[0]
    surest = np.lexsort((-margins, own))
    surest = surest[np.diff(own[surest], prepend=-1) > 0]
    own, other, best = own[surest], other[surest], costs[:, surest].argmin(axis=0)
    # The unsure wait while others grow, since a longer border may yet decide.
    ready = margins[surest] >= min(DECISIVE, np.quantile(margins[surest], 0.75, method="lower"))
    # Renamings must not chain: those who join a renamed region wait for the next round.
    renamed = np.zeros(count, dtype=bool)
    renamed[own] = (best > 0) & ready & (rng.random(len(own)) < 0.5)
    goes = ready & ~renamed[other] & ((best == 0) | renamed[own])
    choice, margin = np.zeros(count, dtype=int), np.full(count, np.inf)
    choice[own[goes]], margin[own[goes]] = best[goes], margins[surest[goes]]
    links = coo_array((np.ones(goes.sum()), (own[goes], other[goes])), (count, count))
    return choice, connected_components(links, directed=False)[1].astype(np.int64), margin
