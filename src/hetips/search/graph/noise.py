"""The revisions of a graph's noise model: its filter and weights, and its correlation in time."""

import numpy as np

from hetips.regression.design import Design
from hetips.regression.scores import NOTHING_LEFT
from hetips.search.graph.state import State


def revise_noise(state: State) -> State:
    """Refit under the filter and weights that the residuals ask for."""
    # Errors that are within the slight doubt about the rates say nothing of the noise.
    if state.residuals.share_left < state.problem.doubt < NOTHING_LEFT**2:
        return state
    design = _reweighted(state)
    return state if design is state.design else state.refit(design)


def _reweighted(state: State) -> Design:
    residuals = state.residuals
    spent = state.loose.n_parameters / max(state.objective.sensing.n_equations, 1)
    skipped = state.design.steps.touched(residuals.strength, state.agents)
    revised = state.problem.noise_model.fit(residuals, spent, skipped)
    return state.design if revised is residuals else state.design.like(revised)


def revise_correlation(state: State) -> State:
    """Count correlated steps as fewer, if that number has moved by a fifth."""
    correlation = state.residuals.correlation
    changed = abs(np.log(correlation / state.problem.correlation)) > 0.2
    return state.with_correlation(correlation) if changed else state
