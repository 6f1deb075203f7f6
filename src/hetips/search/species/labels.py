"""Moves of the labels: every agent's in turn with the kernels, or two species into one."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations, product

import numpy as np
from scipy.linalg import block_diag
from scipy.special import entr

from hetips.core.support.arrays import Floats, Ints
from hetips.model.neighbours import Pairs
from hetips.regression.crowd.kernels import regress
from hetips.regression.scores import DECISIVE, MAX_STEPS
from hetips.search.species.state import State
from hetips.search.species.sums import try_label

# A sweep that gains less than this share of the gain so far counts as idle.
_IDLE, _PATIENCE = 0.003, 2
# A trial is given up when this many more sweeps like its last would still not clear the bar.
_HOPE = 5
# Round an agent whose errors persist by so many standard deviations, so many are labelled afresh.
_LASTING, _PATCH = 2.5, 40


class _Turns:
    """Labels that change one agent at a time, with the unfiltered errors kept up to date."""

    def __init__(self, state: State) -> None:
        self.state, self.labels = state, state.labels.copy()
        self.weights = state.design.weights**2
        starts = np.searchsorted(state.design.table.agent, np.arange(len(self.labels) + 1))
        self.before = state.kinds, np.ascontiguousarray(state.motion.raw.T)
        self.now = self.before[0].copy(), self.before[1].copy()

        # A cached method would keep this object, and its arrays, alive in a cycle.
        @lru_cache(_PATCH)
        def pairs(agent: int) -> Pairs:
            return state.design.geometry.pairs_of(slice(*starts[agent : agent + 2]))

        self.starts, self.pairs = starts, pairs
        self.offsets = np.where(np.eye(state.n_species)[state.labels], 0, np.nan)

    def move(self, agent: int, label: int, bar: float = np.inf) -> float:
        """Take the label if that costs less than the ``bar``, and return the change in the squares.

        The cost is the fit's own, corrected for the moves that were made since.
        """
        if label == self.labels[agent]:
            return 0.0
        state, offsets = self.state, self.offsets[agent]
        fixed = self.pairs(agent), self.starts[agent], label, state.dynamics.cubics, self.weights
        if np.isnan(offsets[label]):
            offsets[label] = state.changes[agent, label] - try_label(*fixed, *self.before, -np.inf)
        offset = offsets[label] - offsets[self.labels[agent]]
        if (cost := offset + try_label(*fixed, *self.now, bar - offset)) >= bar:
            return 0.0
        self.labels[agent] = label
        return float(cost)

    def patch(self, agent: int) -> Ints:
        """The agent and those that keep closest to it."""
        design, pairs = self.state.design, self.pairs(agent)
        others, places = np.unique(design.table.agent[pairs.sources], return_inverse=True)
        closeness = np.bincount(
            places, self.state.dynamics.reach - design.geometry.distances(pairs)
        )
        patch = np.r_[agent, others[np.argsort(-closeness)]][:_PATCH]
        return patch[~self.state.known[patch]]

    def put(self, patch: Ints, labels: Ints) -> float:
        return sum(self.move(agent, label) for agent, label in zip(patch, labels, strict=True))

    def relax(self, patch: Ints) -> float:
        """Give each agent its best label, until none changes. Without noise, labels can cycle."""
        change, moves = 0.0, list(product(patch, range(self.state.n_species)))
        for _ in range(MAX_STEPS):
            change += (gain := sum(self.move(*move, -self.state.variance) for move in moves))
            if not gain:
                break
        return change

    def restart(self, patch: Ints) -> None:
        """Label a patch afresh, from each species alone, and keep what is decisively better."""
        best, change = self.labels[patch], self.relax(patch)
        bar = change - DECISIVE * self.state.variance
        for label in range(self.state.n_species):
            change += self.put(patch, np.full(len(patch), label)) + self.relax(patch)
            if change < bar:
                best, bar = self.labels[patch], change
        self.put(patch, best)


def draw_labels(state: State, rng: np.random.Generator) -> Ints:
    """A Gibbs draw of the labels. Taking the likeliest would fit the kernels to the noise.

    Neighbours often could remove the same errors, and would undo each other if they moved at once.
    So agents move in turn, from the largest gain down.
    """
    odds, turns = state.log_odds(1.0) + rng.gumbel(size=state.changes.shape), _Turns(state)
    drawn, present = odds.argmax(axis=1), (np.arange(len(odds)), state.labels)
    margins = 2 * state.variance * (odds.max(axis=1) - odds[present])
    for agent in np.argsort(-margins)[: np.count_nonzero(margins)]:
        turns.move(agent, drawn[agent], state.changes[agent, drawn[agent]] + margins[agent])
    return turns.labels


def mend_patches(state: State, rng: np.random.Generator) -> Ints:
    """Relabel the neighbourhoods whose residuals are most correlated in time.

    Wrong labels of agents that keep close make up for each other, so no single move mends them.
    """
    turns, lasting = _Turns(state), _lasting_errors(state) * ~state.known
    for _ in range((len(lasting) // 100 + 2) * (state.n_species > 1)):
        if lasting.max() <= _LASTING:
            break
        turns.restart(patch := rng.permutation(turns.patch(int(lasting.argmax()))))
        lasting[patch] = 0
    return turns.labels


def _lasting_errors(state: State) -> Floats:
    """How far each agent's errors persist from step to step, in standard deviations of chance."""
    table, errors = state.design.table, state.motion.smoothed * state.design.weights
    products = np.sum(errors * np.roll(errors, 1, axis=1), axis=0) * table.links
    sums, squares = (np.bincount(table.agent, p, table.n_agents) for p in (products, products**2))
    return sums / np.sqrt(squares + 1e-200)


def settle(state: State, rng: np.random.Generator, bar: float = np.inf) -> State:
    """Alternate labels and kernels while the score falls, and may yet fall below the ``bar``."""
    best, scores, idle = state, [state.score()], 0
    for sweep in range(MAX_STEPS):
        state.design.workers.report(f"labelling {state.n_species} species, sweep", sweep, MAX_STEPS)
        labels = state.labels if idle else draw_labels(state, rng)
        labels = mend_patches(state, rng) if np.array_equal(labels, state.labels) else labels
        if np.array_equal(labels, state.labels):
            break
        state, lowest = replace(state, labels=labels), min(scores)
        scores.append(score := state.score())
        best = state if score < lowest else best
        idle = idle + 1 if lowest - score < 1 + _IDLE * (scores[0] - lowest) else 0
        if idle == _PATIENCE or min(scores) - _HOPE * max(lowest - score, 0) > bar:
            break
    return best


def merge_closest(state: State) -> State | None:
    """The fit with the two species that are most alike as one; None if all were given apart."""
    count, design = state.n_species, state.design
    products, size = state.kernel_fit.products, state.dynamics.coef[0, 0].size
    given, options = set(state.labels[state.known]), []
    for a, b in combinations(range(count), 2):
        if {a, b} <= given:
            continue
        renamed = np.r_[:b, a, b : count - 1]
        joins = np.eye(count - 1)[renamed]
        columns = block_diag(np.kron(joins, np.eye(size)), np.eye(products.shape[1] - count * size))
        fit = regress(design, np.tensordot(joins.T, columns.T @ products @ columns, axes=1))
        penalty = 2 * entr(state.counts @ joins).sum()
        options.append((fit.residual / state.variance / state.correlation + penalty, renamed))
    if not options:
        return None
    renamed = min(options, key=lambda option: option[0])[1]
    return state.regrouped(renamed[state.labels], count - 1)
