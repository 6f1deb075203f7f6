"""Which terms of own motion a graph fit takes, with its edges and kernels free to follow."""

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import NOTHING_KNOWN, Structure
from hetips.model.own import OwnMotion
from hetips.regression.design import Design
from hetips.regression.gauss_newton import gauss_newton, gauss_newton_for
from hetips.regression.own import Choice, choose_terms, field_ridge, offer
from hetips.search.graph.shared import step_all
from hetips.search.graph.state import State, empty_state


def revise_own(state: State) -> State:
    """Refit with the own motion that scores best; with no edges, if they then add nothing."""
    own = state.problem.design.own
    assert own is not None
    choice = _choose(state, state.loose.structure)
    changed = (choice.own.shared, choice.own.private) != (own.shared, own.private)
    if changed or choice.shift > state.best.variance:
        problem = state.problem.with_design(own=choice.own)
        state = (
            state.moved(problem)
            if problem.design.steps.shared is None
            else step_all(state, problem)
        )
    best, known = state.best, state.problem.known
    given = known.support is not None or known.numbers_types
    # A higher degree is offered more, which the fit with edges must have its turn at too.
    if given or not best.n_types or choice.own.shared.degree > max(own.shared.degree, 0):
        return state
    # Edges that imitate the surroundings leave nothing for own terms to explain while they stay.
    found = best.structure
    alone = _choose(state, Structure(found.graph, 0 * found.types, found.coef[:, :0]))
    loss = (alone.residual - best.residual) / best.variance + alone.cost - choice.cost
    if loss > best.cost or not alone.own:
        return state
    problem = state.problem.with_design(own=alone.own)
    return empty_state(problem, state.agents, state.objective.sensing.candidates)


def _choose(state: State, structure: Structure) -> Choice:
    design, fit, sensing = state.problem.design, state.loose, state.objective.sensing
    own, known = design.own, state.objective.known if structure.n_types else NOTHING_KNOWN
    assert own is not None
    terms, privates = offer(own, design.steps.order)
    newtons = gauss_newton_for(design, state.agents, structure, known, terms, privates)
    products = [newton.without_kernels(fit.variance * fit.penalty) for newton in newtons]
    n_independent = sensing.freedom(fit.n_parameters) / state.problem.correlation
    floor = 1e-12 * products[0][-1, -1] + n_independent * state.objective.variance(0, 0)
    return choose_terms(
        own,
        terms,
        dict(zip(privates, products, strict=True)),
        len(state.agents),
        n_independent,
        floor,
    )


def refit_held(design: Design, state: State) -> tuple[OwnMotion | None, float]:
    """The own motion and the residual after one step of everything, with the edges held."""
    fit, own = state.loose, design.own
    known = state.objective.known if fit.n_types else NOTHING_KNOWN
    newton = gauss_newton(design, state.agents, fit.structure, known)
    matrix = newton.without_kernels(fit.variance * fit.penalty)
    normal, moments = matrix[:-1, :-1], matrix[:-1, -1]
    coef = np.linalg.solve(regularize(normal, field_ridge(normal)), moments)
    return own.with_shared(coef) if own else own, float(matrix[-1, -1] - coef @ moments)
