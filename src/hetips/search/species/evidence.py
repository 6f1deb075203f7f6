"""Whether the data ask for one more species."""

from dataclasses import replace

import numpy as np
from scipy.special import entr

from hetips.core.support.arrays import Ints
from hetips.search.species.noise import revise_errors
from hetips.search.species.state import State

# Errors that are correlated over this many steps show that the model only approximates the motion.
_APPROXIMATE = 4 / 3
# Species are then not told apart by less than this share of their squared pair forces.
_RESOLUTION = 1e-3
# A species must have this share of its due in the first frames.
_EARLY = 1 / 3


def gain(larger: State, smaller: State) -> float:
    """By how much one more species lowers the score, with errors as correlated as it leaves them.

    Under an approximate model, agents always differ a little and by degrees, and enough data make
    any cut through them significant. The new species must then pay for its labels twice, and
    change the forces by a few percent.
    """
    correlation = larger.persistence
    saved = smaller.score(correlation) - larger.score(correlation)
    if saved < 0 or correlation == 1:
        return saved
    edges, counts = smaller.distance_counts
    squares = np.einsum("rab,abr->", smaller.law.kernels(edges[1:]) ** 2, counts)
    share = larger.counts.min() / larger.counts.sum()
    squares *= np.mean(smaller.equations.weights**2) * share
    unresolved = np.log1p(_RESOLUTION * squares / larger.regression.residual)
    doubt = _label_price(larger, smaller) + unresolved * larger.equations.n_equations / correlation
    return float(saved - min((correlation - 1) / (_APPROXIMATE - 1), 1) * doubt)


def on_equal_terms(larger: State, smaller: State) -> tuple[State, State]:
    """Both under the lower of their weights, since those fitted to the larger would favour it."""
    factors = revise_errors(smaller).equations.factors
    if factors is larger.equations.factors:
        return larger, smaller
    shared = replace(larger.equations, factors=np.minimum(factors, larger.equations.factors))
    return larger.posed(shared), smaller.posed(shared)


def is_promising(trial: State, state: State) -> bool:
    """Whether a split, before any label is mended, pays for its kernels and half its labels."""
    saved = state.equations.n_equations * np.log(state.variance / trial.variance)
    penalty = trial.regression.cost - state.regression.cost
    return bool(saved > penalty + _label_price(trial, state) / 2)


def shows_early(trial: State, state: State, opening: Ints) -> bool:
    """Whether a split explains something like its due in the ``opening`` rows.

    A species is one from the start. A dense patch, in which the frames cannot follow the motion,
    fits better with kernels of its own only while it lasts. It also bends the kernels that it
    shares, so both fits are made afresh on the opening.
    """
    subset, moved = state.equations.take(opening), trial.kinds != state.kinds
    saved = state.regression.residual - trial.regression.residual
    early = state.posed(subset).regression.residual - trial.posed(subset).regression.residual
    due = saved * moved[opening].sum() / max(moved.sum(), 1)
    return bool(due <= 0 or early > _EARLY * due)


def _label_price(larger: State, smaller: State) -> float:
    """The score that it takes to say which agents are of the further species."""
    return float(2 * (entr(larger.counts).sum() - entr(smaller.counts).sum()))
