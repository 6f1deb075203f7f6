"""The revision of the motion that all agents share."""

from dataclasses import replace

from hetips.core.structure import NOTHING_KNOWN
from hetips.graph.fit.polish import step_held
from hetips.graph.fit.state import State, View
from hetips.posing.shared import fit_shared


def errors_are_shared(state: State) -> bool:
    """Whether a free vector in each step would pay its way."""
    return fit_shared(state.view.sensor, state.agents, state.weighted_noise.values) is not None


def revise_shared(state: State) -> State:
    """Refit with the shared motion that the present edges leave, if that has moved."""
    return state if state.view.sensor.steps.shared is None else step_all(state, state.view)


def step_all(state: State, view: View) -> State:
    """The fit under ``view``, after one step of weights, kernels, own and shared motion."""
    fit = state.loose
    known = state.objective.known if fit.n_types else NOTHING_KNOWN
    stepped = step_held(view.sensor, state.agents, fit.structure, known, fit.unit)
    sensor = stepped.sensor
    saved = fit.residual - stepped.residuals.weighted_sum(sensor, state.agents)
    if view is state.view and sensor.steps.shared is not None and saved < state.best.unit:
        return state
    return state.moved(replace(view, sensor=sensor), coef=stepped.structure.coef)
