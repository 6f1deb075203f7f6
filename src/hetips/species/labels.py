"""Moves of the labels: every agent's in turn with the kernels, or two species into one."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag
from scipy.special import entr

from hetips.core.support.arrays import Ints
from hetips.species.kernels import regress
from hetips.species.state import State

_MOST_SWEEPS = 40
# Two neighbours that both change may undo each other, so only this share moves at once.
_MOVING = 0.7
# A sweep that gains less than this share of the gain so far counts as idle.
_IDLE, _PATIENCE = 0.003, 2
# A trial is given up when this many more sweeps like its last would still not clear the bar.
_HOPE = 5


def draw_labels(state: State, rng: np.random.Generator) -> Ints:
    """Some labels drawn afresh. Taking the likeliest would bend the kernels to the noise."""
    drawn = np.argmax(state.log_odds(1.0) + rng.gumbel(size=state.changes.shape), axis=1)
    moves = rng.random(len(drawn)) < _MOVING
    # The last few need not wait for their turn.
    if np.sum(drawn != state.labels) ** 2 <= len(drawn) / 10:
        return drawn
    return np.where(moves, drawn, state.labels)


def settle(state: State, rng: np.random.Generator, bar: float = np.inf) -> State:
    """Alternate labels and kernels while the score falls, and may yet fall below the ``bar``."""
    best, scores, idle = state, [state.score()], 0
    for sweep in range(_MOST_SWEEPS):
        state.equations.workers.report(
            f"labelling {state.n_species} species, sweep", sweep, _MOST_SWEEPS
        )
        labels = draw_labels(state, rng)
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
    count, equations = state.n_species, state.equations
    products, size = state.regression.products, state.law.coef[0, 0].size
    given, options = set(state.labels[state.known]), []
    for a, b in combinations(range(count), 2):
        if {a, b} <= given:
            continue
        renamed = np.r_[:b, a, b : count - 1]
        joins = np.eye(count - 1)[renamed]
        columns = block_diag(np.kron(joins, np.eye(size)), np.eye(products.shape[1] - count * size))
        fit = regress(equations, np.tensordot(joins.T, columns.T @ products @ columns, axes=1))
        price = 2 * entr(state.counts @ joins).sum()
        options.append((fit.residual / state.variance / state.correlation + price, renamed))
    if not options:
        return None
    renamed = min(options, key=lambda option: option[0])[1]
    return state.regrouped(renamed[state.labels], count - 1)
