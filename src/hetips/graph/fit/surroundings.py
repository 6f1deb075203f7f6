"""Which terms of own motion a graph fit takes, with its edges and kernels free to follow."""

import numpy as np

from hetips.core.equations import regularize
from hetips.core.structure import NOTHING_KNOWN, Structure
from hetips.graph.fit.shared import step_all
from hetips.graph.fit.state import State, empty_state
from hetips.graph.fit.tangent import find_tangents, held_tangent
from hetips.posing.own import OwnMotion
from hetips.posing.sensor import Sensor
from hetips.posing.surroundings import Choice, choose_terms, field_ridge, offer


def revise_surroundings(state: State) -> State:
    """Refit with the own motion that scores best; with no edges, if they then add nothing."""
    own = state.view.sensor.own
    assert own is not None
    choice = _choose(state, state.loose.structure)
    changed = (choice.own.shared, choice.own.private) != (own.shared, own.private)
    if changed or choice.shift > state.best.unit:
        view = state.view.sensing(own=choice.own)
        state = state.moved(view) if view.sensor.steps.shared is None else step_all(state, view)
    best, known = state.best, state.view.known
    given = known.support is not None or known.numbers_types
    # A higher degree is offered more, which the fit with edges must have its turn at too.
    if given or not best.n_types or choice.own.shared.degree > max(own.shared.degree, 0):
        return state
    # Edges that imitate the surroundings leave nothing for own terms to explain while they stay.
    found = best.structure
    alone = _choose(state, Structure(found.graph, 0 * found.types, found.coef[:, :0]))
    loss = (alone.residual - best.residual) / best.unit + alone.cost - choice.cost
    if loss > best.cost or not alone.own:
        return state
    view = state.view.sensing(own=alone.own)
    return empty_state(view, state.agents, state.objective.sensing.candidates)


def _choose(state: State, structure: Structure) -> Choice:
    sensor, fit, sensing = state.view.sensor, state.loose, state.objective.sensing
    own, known = sensor.own, state.objective.known if structure.n_types else NOTHING_KNOWN
    assert own is not None
    terms, privates = offer(own, sensor.steps.order)
    tangents = find_tangents(sensor, state.agents, structure, known, terms, privates)
    products = [tangent.without_kernels(fit.unit * fit.penalty) for tangent in tangents]
    n_independent = sensing.freedom(fit.n_parameters) / state.view.correlation
    floor = 1e-12 * products[0][-1, -1] + n_independent * state.objective.unit(0, 0)
    return choose_terms(
        own,
        terms,
        dict(zip(privates, products, strict=True)),
        len(state.agents),
        n_independent,
        floor,
    )


def refit_held(sensor: Sensor, state: State) -> tuple[OwnMotion | None, float]:
    """The own motion and the residual after one step of everything, with the edges held."""
    fit, own = state.loose, sensor.own
    known = state.objective.known if fit.n_types else NOTHING_KNOWN
    tangent = held_tangent(sensor, state.agents, fit.structure, known)
    matrix = tangent.without_kernels(fit.unit * fit.penalty)
    normal, moments = matrix[:-1, :-1], matrix[:-1, -1]
    coef = np.linalg.solve(regularize(normal, field_ridge(normal)), moments)
    return own.with_shared(coef) if own else own, float(matrix[-1, -1] - coef @ moments)
