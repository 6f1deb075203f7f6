"""Where a species may hide two: the directions in which its agents' residuals disagree.

Each pair of agents gets the sum of the target's residuals along the pair, in a few bands of
distance. Summed over the species of the other agent, these say how an agent responds and is
responded to. Where the species are mirror images, as with charges, those sums are alike for all,
and only the matrix of single pairs tells them apart.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.special import entr

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.search.species.state import State

_BANDS = 6
_DIRECTIONS = 3
_STRETCHES = (0, 1, 2), (2, 3), (3,), (4, 5)
_POWER_STEPS, _SHORTLIST = 50, 3
# A split must promise this gain in score, beyond the penalty of its labels, to count as clear.
_CLEAR = 30.0


def propose_splits(state: State, rng: np.random.Generator, thorough: bool) -> Iterator[State]:
    """Fits with one more species, the most promising first.

    Unless ``thorough``, only those that the residuals clearly point to.
    """
    scores, width = _pair_scores(state), _BANDS * len(state.dynamics.terms)
    profiles = _standardise(_agent_scores(state, scores, width), state.variance)
    groups = [np.flatnonzero(state.seen & (state.labels == a)) for a in range(state.n_species)]
    groups = [members for members in groups if np.sum(~state.known[members]) and len(members) > 1]

    def divided(members: Ints, chosen: Mask) -> State:
        # Agents of known species stay, so the side with fewer of them leaves.
        known, labels = state.known[members], state.labels.copy()
        leaves = (chosen ^ (known[chosen].sum() > known[~chosen].sum())) & ~known
        labels[members[leaves]] = state.n_species
        return state.regrouped(labels, state.n_species + 1)

    cuts = [(*_best_cut(profiles[members]), members) for members in groups]
    for gain, chosen, members in sorted(cuts, key=lambda cut: -cut[0]):
        if thorough or gain > _CLEAR:
            yield divided(members, chosen)
    if thorough:
        values, *places = map(np.concatenate, zip(*scores, strict=True))
        matrix = csr_array((values, places), (len(profiles), len(profiles) * width))
        for members in sorted(groups, key=len, reverse=True):
            bands = [matrix[members][:, members * width + band] for band in range(width)]
            options = [divided(members, chosen) for chosen in _mirror_images(bands, rng)]
            yield min(options, key=lambda option: option.kernel_fit.residual)


def _pair_scores(state: State) -> list[tuple[Floats, Ints, Ints]]:
    """Entries of a matrix (N, N·parts·bands), chunk by chunk: the residuals' products with the
    pairs, and as the imaginary part the pairs' with themselves, so that one sum carries both."""
    design, residuals = state.design, state.motion.smoothed
    table, geometry, weights = design.table, design.geometry, design.weights
    n_pieces, width = len(geometry.breaks) - 1, _BANDS * len(geometry.terms)
    bands = np.arange(n_pieces) * _BANDS // n_pieces
    shape = (table.n_agents, table.n_agents * width)

    def tally(rows: slice) -> tuple[Floats, Ints, Ints]:
        pairs, first = geometry.pairs(rows), table.agent[rows.start]
        pull, mass = pairs.project(residuals[:, rows], weights[rows])
        columns = table.agent[pairs.sources] * width + bands[pairs.pieces]
        columns = columns + _BANDS * np.arange(len(geometry.terms))[:, None]
        targets = np.tile(pairs.spread(table.agent[rows] - first), len(geometry.terms))
        values, height = (pull + 1j * mass).ravel(), table.agent[rows][-1] - first + 1
        sums = coo_array((values, (targets, columns.ravel())), (height, shape[1])).tocsr().tocoo()
        return sums.data.astype(np.complex128), (sums.row + first).astype(np.int32), sums.col

    return design.map(tally)


def _agent_scores(state: State, scores: list[tuple[Floats, Ints, Ints]], width: int) -> Floats:
    """(N, features): each agent's sums as a target, as a source, and along its own terms."""
    shape = len(state.labels), 2, state.n_species, width
    sums = np.zeros(np.prod(shape), dtype=complex)
    for values, target, columns in scores:
        source, band = np.divmod(columns, width)
        for side, (agent, other) in enumerate(((target, source), (source, target))):
            cells = np.ravel_multi_index((agent, side, state.labels[other], band), shape)
            np.add.at(sums, cells, values)
    return np.hstack([sums.reshape(shape[0], -1), _own_scores(state)])


def _own_scores(state: State) -> Floats:
    """What shows species that feel the same forces but head different ways."""
    design, private = state.design, state.design.own.private

    def along(rows: slice) -> Floats:
        columns = design.smooth(design.own_columns(private, rows), rows)
        both = state.motion.smoothed[:, rows] + 1j * columns
        return np.einsum("pdn,pdn,n->np", columns, both, design.weights[rows] ** 2)

    sums = np.zeros((len(state.labels), design.own.arena.size(private)), dtype=complex)
    np.add.at(sums, design.table.agent, np.concatenate(design.map(along)))
    return sums


def _standardise(scores: Floats, variance: float) -> Floats:
    """In units of what noise would give."""
    return scores.real / np.sqrt(variance * scores.imag + 1e-200)


def _best_cut(profiles: Floats) -> tuple[float, Mask]:
    """The best cut across a few principal directions, with the gain in score that it promises."""
    centred, count = profiles - profiles.mean(axis=0), len(profiles)
    directions = np.linalg.eigh(centred.T @ centred)[1][:, -_DIRECTIONS:]
    places = centred @ directions
    below = np.arange(1, count)[:, None]
    between = np.cumsum(np.sort(places, axis=0), axis=0)[:-1] ** 2 * count / below / (count - below)
    penalty = 2 * count * (entr(below / count) + entr(1 - below / count))
    # At the full penalty of the labels, two species that overlap would lose to a single outlier.
    cut, axis = np.unravel_index(np.argmax(between - penalty / 2), between.shape)
    chosen = np.zeros(count, dtype=bool)
    chosen[np.argsort(places[:, axis])[: cut + 1]] = True
    return float(between[cut, axis] - penalty[cut, 0]), chosen


def _mirror_images(bands: list[csr_array], rng: np.random.Generator) -> list[Mask]:
    """The best few ways to give the agents charges whose products explain the pairs' residuals.

    There is one for each stretch of distance and each of three laws: like attracts like, opposites
    attract, and a cycle of pursuit, for which the charges are complex. Who stays close to whom
    gives one more.
    """
    laws: list[csr_array] = [-sum(band.imag for band in bands[: _BANDS // 2])]
    for part, stretch in product(range(0, len(bands), _BANDS), _STRETCHES):
        pull = sum(bands[part + band].real for band in stretch)
        laws += [pull, -pull, 1j * pull]
    options = [_charges(law + law.T.conj(), rng) for law in laws]

    def promise(charges: Floats) -> float:
        """The squares explained, beyond what a kernel common to all pairs can explain."""
        total = 0.0
        for band in bands:
            pull, common = (
                abs(charges.conj() @ (part @ charges)) for part in (band.real, band.imag)
            )
            mass = band.imag.sum() + 1e-200
            total += pull**2 / mass / max(1 - (common / mass) ** 2, 0.01)
        return total

    best = sorted(options, key=promise)[-_SHORTLIST:]
    return [np.real(charges * np.exp(-0.5j * np.angle(charges @ charges))) > 0 for charges in best]


def _charges(couplings: csr_array, rng: np.random.Generator) -> Floats:
    """Charges of size one that agree with Hermitian couplings, by a power iteration.

    It saturates, so that a few close pairs do not take the whole vector.
    """
    charges = 0.1 * rng.standard_normal(couplings.shape[0])
    for _ in range(_POWER_STEPS):
        field = couplings @ charges
        squares = np.abs(field) ** 2
        charges = (charges + field / np.sqrt(squares + np.median(squares) + 1e-200)) / 2
    return charges / (np.abs(charges) + 1e-200)
