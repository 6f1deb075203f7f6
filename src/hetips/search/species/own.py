"""The revision of a crowd's own motion, in which each species has the private terms."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.model.terms.own import Terms
from hetips.regression.gauss_newton import schur
from hetips.regression.own import choose_own, offer
from hetips.regression.scores import NOTHING_LEFT
from hetips.search.species.state import State


def least_private(order: int) -> Terms:
    """Each species always has its drift, friction and motor, which forces would else imitate."""
    return Terms(0, 3 * (order == 2))


def revise_own(state: State) -> State:
    """Refit with the own terms that score best, with the kernels free to follow."""
    design, own, order = state.design, state.design.own, state.design.table.order

    def products(terms: Terms, privates: list[Terms]) -> list[Floats]:
        # With the common terms not subtracted, their coefficients come out whole.
        bare = replace(design, own=replace(own, shared=Terms(), shared_coef=np.zeros(0)))
        grams, n = bare.products(state.labels, state.n_species, terms), state.dynamics.coef[0].size
        grams[:, :n, :n] += state.kernel_fit.penalty[:, :n, :n]
        left = [schur(gram, np.arange(n), slice(n, None))[0] for gram in grams]
        columns = (own.arena.within(private, terms) for private in privates)
        return [
            np.sum([schur(gram, each, slice(None))[0] for gram in left], axis=0) for each in columns
        ]

    counts = state.n_species, design.n_equations / state.correlation
    floor = NOTHING_LEFT * state.kernel_fit.residual
    choice = choose_own(own, offer(own, order), products, *counts, floor, least_private(order))
    return state.refit(replace(design, own=choice.own)) if choice.shift > state.variance else state
