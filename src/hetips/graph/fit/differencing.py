"""How rates are taken from frames: how much they are smoothed, and where the state is taken."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.graph.fit.state import State
from hetips.graph.fit.surroundings import refit_held
from hetips.posing.scores import DECISIVE
from hetips.posing.sensor import Sensor
from hetips.posing.smoothing import MOST_SAMPLES, choose_smoothing
from hetips.posing.steps import CORRECTIONS, MIDPOINT, Steps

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
    return replace(steps.with_lead(MIDPOINT), weights=weights)


def revise_stencil(state: State) -> State:
    """Take accelerations from more frames, where most of what is left is their own error."""
    sensor = state.view.sensor
    if sensor.steps.n_corrections == len(CORRECTIONS) or not is_smooth(sensor.steps):
        return state
    sharp = replace(sensor, steps=sensor.steps.sharpened())
    # A step that the wider stencil loses must not count as explained.
    blunt = replace(sensor, steps=replace(sensor.steps, weights=sharp.steps.weights))
    if refit_held(sharp, state)[1] > refit_held(blunt, state)[1] / 2:
        return state
    return state.moved(replace(state.view, sensor=sharp))


def sample_errors(sensor: Sensor, agents: Ints, raw: Floats) -> tuple[Floats, Mask]:
    """Some agents' errors (A, components, steps) end to end, at one scale, with their links."""
    steps, values, links = sensor.steps, [], []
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
    sensor = state.view.sensor
    errors = sample_errors(sensor, state.agents, state.noise.raw)
    spent = state.loose.n_parameters / max(state.objective.sensing.n_equations, 1)
    smoothing = choose_smoothing(*errors, sensor.steps.order, sensor.smoothing, spent)
    if smoothing == sensor.smoothing:
        return state
    return state.moved(state.view.sensing(smoothing=smoothing))


def revise_lead(state: State) -> State:
    """Take the state at the start of each step, as an Euler scheme does, or at its centre.

    Real motion asks for the centre. At order 1 it must prove that, as the paper takes the start.
    """
    sensor, centred = state.view.sensor, _centred(state)
    steps, start = sensor.steps, sensor.steps.with_lead(0.0)
    own_at_start, at_start = refit_held(replace(sensor, steps=start), state)
    own_at_centre, at_centre = refit_held(centred, state)
    bar = -DECISIVE if steps.lead or steps.order == 2 else DECISIVE
    if (at_start - at_centre) / state.best.unit < bar:
        return (
            state.moved(state.view.sensing(steps=start, own=own_at_start)) if steps.lead else state
        )
    if steps.lead:
        return _renew_forecast(state, centred)
    return state.moved(state.view.sensing(steps=centred.steps, own=own_at_centre))


def revise_forecast(state: State) -> State:
    """Advance each agent to the centre of its steps by the present fit, if that has changed."""
    return _renew_forecast(state, _centred(state)) if state.view.sensor.steps.lead else state


def _renew_forecast(state: State, centred: Sensor) -> State:
    sensor, before = state.view.sensor, state.view.sensor.steps.surprises
    assert centred.steps.surprises is not None
    changes = (centred.steps.surprises - (0 if before is None else before)).transpose(1, 2, 0)
    moved = sum(np.sum(sensor.weigh(agent, changes[agent]) ** 2) for agent in state.agents)
    stale = moved > _STALE * state.best.unit
    return state.moved(replace(state.view, sensor=centred)) if stale else state


def _centred(state: State) -> Sensor:
    """The sensor at the centre of each step, where each agent is as the fit foresees."""
    steps = state.view.sensor.steps
    surprises = np.zeros(steps.rates.shape)
    surprises[:, state.agents] = state.noise.raw.transpose(2, 0, 1)
    # A forecast moves the state that the next is made from. Steep terms that rest on a few steps
    # would drive that to infinity, so none may far exceed what its agent was seen to do.
    rates = np.nan_to_num(steps.rates)
    bound = 2 * np.abs(rates).max(axis=(0, 2), keepdims=True)
    surprises = np.clip(surprises, rates - bound, rates + bound)
    return replace(state.view.sensor, steps=steps.with_lead(MIDPOINT, surprises))
