"""How rates are taken from frames: how much they are smoothed, and where the state is taken."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.design import Design
from hetips.regression.scores import DECISIVE
from hetips.regression.smoothing import MOST_SAMPLES, choose_smoothing
from hetips.regression.steps import CORRECTIONS, MIDPOINT, Steps
from hetips.search.graph.own import refit_held
from hetips.search.graph.state import State

# An error in the forecast reaches the equations only through half a step's motion, so forecasts
# are renewed only once they have moved by this many units of score.
_STALE = 1000.0


def is_smooth(steps: Steps) -> bool:
    """Whether a rate's second difference is typically under a tenth of it."""
    some = steps.inner[:: len(steps) // 1024 + 1]
    rates, bends = (np.linalg.norm(v, axis=2) for v in (steps.rates[some], steps.bends(some)))
    return bool(np.sum(rates > 10 * bends) > np.sum(rates < 10 * bends))


def as_smooth(steps: Steps) -> Steps | None:
    """Centred steps, if they are smooth and of first order.

    Where a rate bends sharply, as in a close encounter, the frames do not resolve the motion. Such
    steps lose weight before any model is fitted, so no kernel is bent to explain them.
    """
    if steps.order == 2 or not is_smooth(steps):
        return None
    inner, sizes = steps.inner, np.zeros(steps.weights.shape)
    bends = np.nan_to_num(np.linalg.norm(steps.bends(inner), axis=2))
    # The first and last step of a stretch borrow from the step beside them.
    sizes[inner - 1] = sizes[inner + 1] = sizes[inner] = bends
    weights = steps.weights / np.hypot(1, sizes / (np.quantile(sizes, 0.8) or 1))
    return replace(steps.evaluated_at(MIDPOINT), weights=weights)


def revise_stencil(state: State) -> State:
    """Take accelerations from more frames, where most of what is left is their own error."""
    design = state.problem.design
    if design.steps.n_corrections == len(CORRECTIONS) or not is_smooth(design.steps):
        return state
    sharp = replace(design, steps=design.steps.sharpened())
    # A step that the wider stencil loses must not count as explained.
    blunt = replace(design, steps=replace(design.steps, weights=sharp.steps.weights))
    if refit_held(sharp, state)[1] > refit_held(blunt, state)[1] / 2:
        return state
    return state.moved(replace(state.problem, design=sharp))


def sample_errors(design: Design, agents: Ints, raw: Floats) -> tuple[Floats, Mask]:
    """Some agents' errors (A, components, steps) end to end, at one scale, with their links."""
    steps, values, links = design.steps, [], []
    for agent, errors in zip(agents, raw, strict=True):
        kept = np.flatnonzero(steps.weights[:, agent] * errors.any(axis=0))
        kept = kept[: MOST_SAMPLES // len(agents)]
        if len(kept):
            own = errors[:, kept] * steps.weights[kept, agent]
            values.append(own / np.median(np.linalg.norm(own, axis=0)))
            links.append(steps.links(agent)[kept] & (np.diff(kept, prepend=-2) == 1))
    if not values:
        return np.zeros((raw.shape[1], 0)), np.zeros(0, dtype=bool)
    return np.hstack(values), np.concatenate(links)


def revise_smoothing(state: State) -> State:
    """Refit through the filter that best whitens the residuals."""
    design = state.problem.design
    errors = sample_errors(design, state.agents, state.residuals.raw)
    spent = state.loose.n_parameters / max(state.objective.sensing.n_equations, 1)
    smoothing = choose_smoothing(*errors, design.steps.order, design.smoothing, spent)
    if smoothing == design.smoothing:
        return state
    return state.moved(state.problem.with_design(smoothing=smoothing))


def revise_evaluation_point(state: State) -> State:
    """Take the state at the start of each step, as an Euler scheme does, or at its centre.

    Real motion asks for the centre. At order 1 it must prove that, as the paper takes the start.
    """
    design, centred = state.problem.design, _centred(state)
    steps, start = design.steps, design.steps.evaluated_at(0.0)
    own_at_start, at_start = refit_held(replace(design, steps=start), state)
    own_at_centre, at_centre = refit_held(centred, state)
    bar = -DECISIVE if steps.evaluation_point or steps.order == 2 else DECISIVE
    if (at_start - at_centre) / state.best.variance < bar:
        return (
            state.moved(state.problem.with_design(steps=start, own=own_at_start))
            if steps.evaluation_point
            else state
        )
    if steps.evaluation_point:
        return _renew_forecast(state, centred)
    return state.moved(state.problem.with_design(steps=centred.steps, own=own_at_centre))


def revise_forecast(state: State) -> State:
    """Advance each agent to the centre of its steps by the present fit, if that has changed."""
    return (
        _renew_forecast(state, _centred(state))
        if state.problem.design.steps.evaluation_point
        else state
    )


def _renew_forecast(state: State, centred: Design) -> State:
    design, before = state.problem.design, state.problem.design.steps.innovations
    assert centred.steps.innovations is not None
    changes = (centred.steps.innovations - (0 if before is None else before)).transpose(1, 2, 0)
    moved = sum(np.sum(design.weigh(agent, changes[agent]) ** 2) for agent in state.agents)
    stale = moved > _STALE * state.best.variance
    return state.moved(replace(state.problem, design=centred)) if stale else state


def _centred(state: State) -> Design:
    """The sensor at the centre of each step, where each agent is as the fit foresees."""
    steps = state.problem.design.steps
    innovations = np.zeros(steps.rates.shape)
    innovations[:, state.agents] = state.residuals.raw.transpose(2, 0, 1)
    # A forecast moves the state that the next is made from. Steep terms that rest on a few steps
    # would drive that to infinity, so none may far exceed what its agent was seen to do.
    rates = np.nan_to_num(steps.rates)
    bound = 2 * np.abs(rates).max(axis=(0, 2), keepdims=True)
    innovations = np.clip(innovations, rates - bound, rates + bound)
    return replace(state.problem.design, steps=steps.evaluated_at(MIDPOINT, innovations))
