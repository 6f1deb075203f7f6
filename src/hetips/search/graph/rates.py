"""The revisions of how a graph's rates are taken: from how many frames, and at which point."""

from dataclasses import replace

import numpy as np

from hetips.core.equations import regularize
from hetips.regression.design import Design
from hetips.regression.edge_residuals import centred
from hetips.regression.gauss_newton import gauss_newton
from hetips.regression.own import field_ridge
from hetips.regression.scores import DECISIVE
from hetips.regression.steps import CORRECTIONS, Steps
from hetips.search.graph.state import State

# An error in the forecast reaches the equations only through half a step's motion, so forecasts
# are renewed only once they have moved by this many noise variances.
_STALE = 1000.0


def is_smooth(steps: Steps) -> bool:
    """Whether a rate's second difference is typically under a tenth of it."""
    some, rates = steps.inner[:: len(steps) // 1024 + 1], steps.rates
    bends = rates[some - 1] - 2 * rates[some] + rates[some + 1]
    sizes, limits = np.linalg.norm(rates[some], axis=2), 10 * np.linalg.norm(bends, axis=2)
    return bool(np.sum(sizes > limits) > np.sum(sizes < limits))


def revise_stencil(state: State) -> State:
    """Take accelerations from five frames if that halves the residual, and nine if that lowers it.

    By then only the fastest agents gain, and their weights already allow for their errors. False
    edges can absorb the error of differencing, so an equal fit with fewer edges is taken too.
    """
    design, steps = state.design, state.design.steps
    if steps.order == 1 or steps.n_corrections == len(CORRECTIONS) or not is_smooth(steps):
        return state
    sharp = replace(design, steps=steps.sharpened())
    # A step that the wider stencil loses must not count as explained.
    blunt = replace(design, steps=replace(steps, weights=sharp.steps.weights))
    before, after = _stepped(blunt, state)[1], _stepped(sharp, state)[1]
    if after > before + DECISIVE * state.best.variance:
        return state
    trial, bar = state.refit(sharp), before / (1 if steps.n_corrections else 2)
    return trial if after <= bar or trial.best.cost < state.best.cost - DECISIVE else state


def revise_evaluation_point(state: State) -> State:
    """Take the state at the start of each step, as an Euler scheme does, or at its centre.

    Real motion asks for the centre, so it is kept unless the start is decisively better. The paper
    takes the start, so at order 1 the centre must first be decisively better itself.
    """
    steps = state.design.steps
    start, at_start = _stepped(replace(state.design, steps=steps.evaluated_at(0.0)), state)
    centre, at_centre = _stepped(centred(state.design, state.residuals), state)
    bar = -DECISIVE if steps.evaluation_point or steps.order == 2 else DECISIVE
    if (at_start - at_centre) / state.best.variance < bar:
        return state.refit(start) if steps.evaluation_point else state
    return revise_forecast(state) if steps.evaluation_point else state.refit(centre)


def revise_forecast(state: State) -> State:
    """Advance each target to the centre of its steps by the present fit, if that has changed."""
    design, before = state.design, state.design.steps.innovations
    if not design.steps.evaluation_point:
        return state
    renewed = centred(design, state.residuals)
    assert renewed.steps.innovations is not None
    changes = (renewed.steps.innovations - (0 if before is None else before)).transpose(1, 2, 0)
    moved = sum(np.sum(design.weigh(agent, changes[agent]) ** 2) for agent in state.agents)
    return state.refit(renewed) if moved > _STALE * state.best.variance else state


def _stepped(design: Design, state: State) -> tuple[Design, float]:
    """The design with its own motion refitted, and the residual, after one Gauss-Newton step."""
    fit = state.loose
    newton = gauss_newton(design, state.agents, fit.structure, state.known)
    matrix = newton.without_kernels(fit.variance * fit.penalty)
    normal, moments = matrix[:-1, :-1], matrix[:-1, -1]
    coef = np.linalg.solve(regularize(normal, field_ridge(normal)), moments)
    moved = replace(design, own=design.own.with_shared(coef)) if design.own else design
    return moved, float(matrix[-1, -1] - coef @ moments)
