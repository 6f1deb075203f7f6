"""The revision of the motion that all agents share."""

from dataclasses import replace

from hetips.core.structure import NOTHING_KNOWN
from hetips.graph.fit.narrowing import step_shared
from hetips.graph.fit.polish import follow, with_errors
from hetips.graph.fit.state import State, View
from hetips.graph.fit.tangent import held_tangent
from hetips.posing.shared import fit_shared


def errors_are_shared(state: State) -> bool:
    """Whether a free vector in each step would pay its way."""
    sensor = state.view.sensor
    if sensor.steps.headings is not None:
        return False
    return fit_shared(sensor, state.agents, state.weighted_noise.values) is not None


def revise_shared(state: State) -> State:
    """Refit with the shared motion that the present edges leave, if that has moved."""
    return state if state.view.sensor.steps.shared is None else step_all(state, state.view)


def step_all(state: State, view: View) -> State:
    """The fit under ``view``, after one step of weights, kernels, own and shared motion."""
    sensor, fit, agents = view.sensor, state.loose, state.agents
    known = state.objective.known if fit.n_types else NOTHING_KNOWN
    tangent = held_tangent(sensor, agents, fit.structure, known)
    sensor, coef, _, change = step_shared(sensor, tangent, fit.structure.coef, fit.unit)
    structure = replace(
        fit.structure, graph=follow(fit.structure.graph, tangent, change), coef=coef
    )
    sensor, errors = with_errors(sensor, agents, structure)
    factors = 1 if sensor.factors is None else sensor.factors[:, agents].T ** 2
    saved = fit.residual - (errors.squares * factors).sum()
    if view is state.view and sensor.steps.shared is not None and saved < state.best.unit:
        return state
    return state.moved(replace(view, sensor=sensor), coef=coef)
