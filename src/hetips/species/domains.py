"""Regions whose labels are right but for a swap of names that leaves the kernels as they are.

If a chases b, b chases c and c chases a, two regions can each be labelled consistently and still
disagree. Only the pairs along their border then fit badly, and no single agent gains by changing.
"""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.species.state import State

_MOST_SPECIES = 6
# A renaming counts as a symmetry if it changes the kernels by less than this share of what a
# random one does.
_NEARLY = 0.3
# Distances at which the kernels differ by less than this share of the most are left out.
_FAINT = 0.05
# The least sure share of the regions waits for its neighbours to grow.
_WAITING = 0.25
_MOST_ROUNDS = 60


@dataclass(frozen=True)
class _Contacts:
    """Near pairs, each at one frame. ``present`` (pairs, parts) are their kernels' values."""

    rows: Ints
    others: Ints
    pieces: Ints
    vectors: Floats
    present: Floats

    def take(self, kept: Mask) -> "_Contacts":
        return _Contacts(*(values[kept] for values in vars(self).values()))


def align_domains(state: State, rng: np.random.Generator) -> State | None:
    """Labels that agree across the crowd; None if the kernels leave no room for disagreement.

    Regions grow from single agents. Each joins the neighbour whose border with it is surest of
    one renaming, and takes that renaming.
    """
    if state.known.any() or not 1 < state.n_species <= _MOST_SPECIES:
        return None
    renamings, inverses = _symmetries(state)
    if len(renamings) == 1:
        return None
    breaks, agent = state.equations.geometry.breaks, state.equations.film.agent
    middles, parts = (breaks[1:] + breaks[:-1]) / 2, range(state.equations.film.order)
    values = np.stack([state.law.kernels(middles, part) for part in parts], axis=-1)
    labels, count, chunks = state.labels, len(state.labels), _contacts(state, values)
    region, adrift = np.arange(count), np.zeros(count)
    unit = state.variance * state.correlation
    for _ in range(_MOST_ROUNDS):
        chunks = [c.take(region[agent[c.rows]] != region[c.others]) for c in chunks]
        if not (chunks := [c for c in chunks if len(c.rows)]):
            break
        found = [_border_costs(state, c, values, region, labels, renamings) for c in chunks]
        own, other, costs = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
        # Renaming one side of a border is the same as renaming the other side back.
        borders, costs = _sum_by(
            np.r_[own * count + other, other * count + own], np.c_[costs, costs[inverses]]
        )
        choice, into, margins = _join(*np.divmod(borders, count), costs, count, rng)
        # A single agent's doubt is in its own probabilities, and the largest region sets the names.
        sizes = np.bincount(region, minlength=count)
        doubts = 2 * expit(-margins / (2 * unit)) * ((sizes > 1) & (sizes < sizes.max()))
        adrift = np.maximum(adrift, doubts[region])
        labels, region = renamings[choice[region], labels], into[region]
    sizes = np.bincount(region)[region]
    return replace(state, labels=labels, adrift=np.where(2 * sizes < sizes.max(), 1.0, adrift))


def _symmetries(state: State) -> tuple[Ints, Ints]:
    """The renamings that hardly change the kernels, the identity first, and each one's inverse."""
    count, size = state.n_species, state.law.coef[0, 0].size
    coef, products = state.law.coef.reshape(count, count, size), state.regression.products
    # Two kernels are compared at the distances where the data know both.
    blocks = products[:, : count * size, : count * size].reshape(count, count, size, count, size)
    gaps = coef[:, :, None, None] - coef
    apart = np.einsum("abcek,abkbl,abcel->abce", gaps, blocks, gaps, optimize=True)
    apart, (a, b) = np.minimum(apart, apart.transpose(2, 3, 0, 1)), np.indices((count, count))
    renamings = [
        order
        for order in permutations(range(count))
        if apart[a, b, np.take(order, a), np.take(order, b)].mean() <= _NEARLY * apart.mean()
    ]
    inverses = [renamings.index(tuple(np.argsort(order))) for order in renamings]
    return np.array(renamings), np.array(inverses)


def _contacts(state: State, values: Floats) -> list[_Contacts]:
    """The pairs at distances where the kernels' ``values`` (pieces, S, S, parts) differ."""
    equations, kinds = state.equations, state.kinds
    speeds = equations.own.arena.speed ** np.arange(values.shape[-1])
    # The closest pairs are few, and their kernels are too uncertain to set the scale.
    spread = np.linalg.norm(values.std(axis=(1, 2)) * speeds, axis=-1)
    telling = spread > _FAINT * np.quantile(spread, 0.8)

    def gather(chunk: slice) -> _Contacts:
        pairs = equations.geometry.pairs(chunk)
        rows = pairs.spread(np.arange(len(pairs.starts) - 1, dtype=np.int32) + chunk.start)
        kept = telling[pairs.pieces] & equations.film.used[rows]
        rows, sources, pieces = rows[kept], pairs.sources[kept], pairs.pieces[kept]
        present = values[pieces, kinds[rows], kinds[sources]].astype(np.float32)
        others = equations.film.agent[sources].astype(np.int32)
        return _Contacts(rows, others, pieces, pairs.vectors[kept], present)

    return equations.map(gather)


def _border_costs(
    state: State, contacts: _Contacts, values: Floats, region: Ints, labels: Ints, renamings: Ints
) -> tuple[Ints, Ints, Floats]:
    """Pairs of regions, and the change (G, pairs) in the first's squares if it is renamed."""
    equations, count = state.equations, len(labels)
    agent, other = equations.film.agent[contacts.rows], labels[contacts.others]
    # Neighbours from one region pull alike, so their changes are summed before they are squared.
    keys = contacts.rows.astype(np.int64) * count + region[contacts.others]
    changes = values[contacts.pieces, renamings[:, labels[agent]], other] - contacts.present
    keys, changes = _sum_by(keys, np.einsum("gpq,pqd->gdp", changes, contacts.vectors))
    rows, others = np.divmod(keys, count)
    costs = np.sum(changes * (changes - 2 * state.motion.smoothed[:, rows]), axis=1)
    keys = region[equations.film.agent[rows]] * count + others
    keys, costs = _sum_by(keys, costs * equations.weights[rows] ** 2)
    return *np.divmod(keys, count), costs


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
    surest = surest[margins[surest] >= np.quantile(margins[surest], _WAITING)]
    own, other, best = own[surest], other[surest], costs[:, surest].argmin(axis=0)
    # Renamings must not chain: those who join a renamed region wait for the next round.
    renamed = np.zeros(count, dtype=bool)
    renamed[own] = (best > 0) & (rng.random(len(own)) < 0.5)
    goes = ~renamed[other] & ((best == 0) | renamed[own])
    choice, margin = np.zeros(count, dtype=int), np.full(count, np.inf)
    choice[own[goes]], margin[own[goes]] = best[goes], margins[surest[goes]]
    links = coo_array((np.ones(goes.sum()), (own[goes], other[goes])), (count, count))
    return choice, connected_components(links, directed=False)[1].astype(np.int64), margin
