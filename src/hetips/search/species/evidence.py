"""Whether the data ask for one more species."""

import numpy as np
from scipy.special import entr

from hetips.core.support.arrays import Ints
from hetips.regression.scores import NOTHING_LEFT
from hetips.search.species.state import State

# Errors that are correlated over this many steps show that the model only approximates the motion.
_APPROXIMATE = 4 / 3
# In the first frames, a species must explain this share of what it explains on average.
_EARLY = 1 / 3


def gain(larger: State, smaller: State) -> float:
    """By how much one more species lowers the score, with errors as correlated as it leaves them.

    Under an approximate model, agents always differ a little and by degrees, and enough data make
    any cut through them significant. The new species must then gain twice the penalty of its
    labels, and change the forces by a few percent.
    """
    correlation = larger.persistence
    saved = smaller.score(correlation) - larger.score(correlation)
    if saved < 0 or correlation == 1:
        return saved
    edges, counts = smaller.distance_counts
    squares = np.einsum("rab,abr->", smaller.dynamics.kernels(edges[1:]) ** 2, counts)
    share = larger.counts.min() / larger.counts.sum()
    squares *= np.mean(smaller.design.weights**2) * share
    unresolved = np.log1p(NOTHING_LEFT * squares / larger.kernel_fit.residual)
    extra = _label_penalty(larger, smaller) + unresolved * larger.design.n_equations / correlation
    return float(saved - min((correlation - 1) / (_APPROXIMATE - 1), 1) * extra)


def is_promising(trial: State, state: State) -> bool:
    """Whether a split, as proposed, gains its kernels' penalty and half of its labels'."""
    saved = state.design.n_equations * np.log(state.variance / trial.variance)
    penalty = trial.kernel_fit.cost - state.kernel_fit.cost
    return bool(saved > penalty + _label_penalty(trial, state) / 2)


def shows_early(trial: State, state: State, opening: Ints) -> bool:
    """Whether a split explains about as much in the ``opening`` rows as it does elsewhere.

    A real species differs from the start. A dense patch, in which the frames cannot follow the
    motion, fits better with kernels of its own only while it lasts. It also bends the kernels that
    it shares, so both fits are made afresh on the opening.
    """
    subset, moved = state.design.take(opening), trial.kinds != state.kinds
    saved = state.kernel_fit.residual - trial.kernel_fit.residual
    early = state.refit(subset).kernel_fit.residual - trial.refit(subset).kernel_fit.residual
    due = saved * moved[opening].sum() / max(moved.sum(), 1)
    return bool(due <= 0 or early > _EARLY * due)


def _label_penalty(larger: State, smaller: State) -> float:
    """The score that it takes to say which agents are of the further species."""
    return float(2 * (entr(larger.counts).sum() - entr(smaller.counts).sum()))
