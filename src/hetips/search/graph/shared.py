"""The revision of the motion that all agents share."""

from dataclasses import replace

from hetips.core.structure import NOTHING_KNOWN
from hetips.regression.shared import fit_shared
from hetips.search.graph.polish import step_held
from hetips.search.graph.state import Problem, State


def errors_are_shared(state: State) -> bool:
    """Whether a free vector in each step would pay its way."""
    return (
        fit_shared(state.problem.design, state.agents, state.weighted_residuals.values) is not None
    )


def revise_shared(state: State) -> State:
    """Refit with the shared motion that the present edges leave, if that has moved."""
    return state if state.problem.design.steps.shared is None else step_all(state, state.problem)


def step_all(state: State, problem: Problem) -> State:
    """The fit under ``view``, after one step of weights, kernels, own and shared motion."""
    fit = state.loose
    known = state.objective.known if fit.n_types else NOTHING_KNOWN
    stepped = step_held(problem.design, state.agents, fit.structure, known, fit.variance)
    design = stepped.design
    saved = fit.residual - stepped.residuals.weighted_sum(design, state.agents)
    if problem is state.problem and design.steps.shared is not None and saved < state.best.variance:
        return state
    return state.moved(replace(problem, design=design), coef=stepped.structure.coef)
