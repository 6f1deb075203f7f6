"""A crowd's own motion: the terms of a graph fit, with each species in the place of an agent."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats
from hetips.model.own import Terms
from hetips.regression.own import choose_terms, field_ridge, offer
from hetips.search.species.state import State

_MOST_ROUNDS = 4


def least_private(order: int) -> Terms:
    """Each species always has its drift, friction and motor, which forces would else imitate."""
    return Terms(0, 3 * (order == 2))


def revise_own(state: State) -> State:
    """Refit with the own terms that score best, with the kernels free to follow."""
    for _ in range(_MOST_ROUNDS):
        equations, order = state.equations, state.equations.table.order
        own, least = equations.own, least_private(order)
        terms, privates = offer(own, order)
        # With the shared terms not held, their coefficients come out whole.
        bare = replace(equations, own=replace(own, shared=Terms(), shared_coef=np.zeros(0)))
        grams = bare.products(state.labels, state.n_species, terms)
        n_pair = state.law.coef[0].size
        penalties = state.regression.penalty[:, :n_pair, :n_pair]
        grams[:, :n_pair, :n_pair] += penalties
        grams = np.array([_eliminate(gram, np.arange(n_pair))[n_pair:, n_pair:] for gram in grams])
        products = {
            private: np.sum(
                [_eliminate(g, private.within(terms, own.arena)) for g in grams], axis=0
            )
            for private in privates
            if private.degree >= least.degree and private.n_speeds >= least.n_speeds
        }
        n_independent = equations.n_equations / state.correlation
        floor = 1e-3 * state.regression.residual
        choice = choose_terms(own, terms, products, state.n_species, n_independent, floor)
        changed = (choice.own.shared, choice.own.private) != (own.shared, own.private)
        if not choice.own.private or not (changed or choice.shift > state.variance):
            break
        state = state.posed(replace(equations, own=choice.own))
        if offer(choice.own, order)[0] == terms:
            break
    return state


def _eliminate(gram: Floats, columns: Floats) -> Floats:
    """The products that are left when these columns are fitted freely."""
    block = gram[np.ix_(columns, columns)]
    block = block + np.diag(1e-10 * np.diag(block) + 1e-6 * field_ridge(block) + 1e-200)
    return gram - gram[:, columns] @ np.linalg.solve(block, gram[columns])
