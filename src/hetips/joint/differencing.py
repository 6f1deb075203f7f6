"""The choice of how velocities are taken from frames: the window, and where along each step."""

from dataclasses import replace

import numpy as np

from hetips.joint.noise import typical_squares
from hetips.joint.state import State
from hetips.sensing.smooth import is_smooth, sharpen
from hetips.sensing.steps import Steps, finite_differences
from hetips.trajectories import Trajectories

_MIDPOINT = 0.5
# Features that share noise with the velocity flatter a fit a little, but never by this factor.
_DECISIVE = 2.0
# Noise in the positions makes consecutive errors anticorrelated, down to -0.5.
_NOISY_POSITIONS = -0.15
_LEAST_STEPS = 10


def _retake(data: Trajectories, before: Steps, window: int, lead: float) -> Steps:
    steps = finite_differences(data, window, lead, before.order)
    if window == 1 and lead == _MIDPOINT and data.times is None and is_smooth(steps):
        return sharpen(steps, data.dt)
    return steps


def smooth_alternative(data: Trajectories, steps: Steps) -> Steps | None:
    """Midpoint steps, if the tracks are smooth. Only a fit can tell an ODE from Euler steps."""
    return _retake(data, steps, 1, _MIDPOINT) if steps.lead == 0 and is_smooth(steps) else None


def redifference(state: State, data: Trajectories, adapt_window: bool) -> State | None:
    """The same edges refitted on better steps, if there are any."""
    start = state
    while adapt_window and state.noise.lag_correlation() < _NOISY_POSITIONS:
        # Averaging removes noise in the positions faster than it removes steps.
        trial = _refit(state, data, 2 * state.view.steps.window, _MIDPOINT)
        if trial is None or error(state) < _DECISIVE * error(trial):
            break
        state = trial

    window, lead = state.view.steps.window, state.view.steps.lead
    # This far along a step, positions are uncorrelated with the noise in its velocity.
    neutral = float(np.clip(-state.noise.lag_correlation(), 0, _MIDPOINT))
    unexplained = state.loose.residual / max(state.objective.sensing.energy, 1e-200)
    if window > 1:
        # The drift asks for the midpoint and the noise for the neutral point: weigh the two.
        wanted = _MIDPOINT + unexplained * (neutral - _MIDPOINT)
        options = [(wanted, 1 / _DECISIVE)] if abs(wanted - lead) > 0.1 else []
    elif lead == 0 and state.view.steps.continues.any() and not _is_systematic(state):
        options = [(neutral, 0.9)] * (neutral > 0.1)
    else:
        # The less noise there is, the less it can flatter the midpoint.
        margin = float(np.clip(1 + 4 * unexplained, 1.15, _DECISIVE))
        options = [(0.0, 1.15)] if lead == _MIDPOINT else [(_MIDPOINT, margin)]
        options += [(neutral, 0.9)] * (neutral > lead + 0.1)
    for wanted, margin in options:
        trial = _refit(state, data, window, wanted)
        if trial and error(state) > margin * error(trial):
            return trial
    return None if state is start else state


def _is_systematic(state: State) -> bool:
    """An error of differencing would be correlated in time, or large in a few steps."""
    return state.view.correlation > 1 or state.view.factors is not None


def error(state: State) -> float:
    """A robust variance of the mean residual, which is what limits the precision of the fit."""
    noise, sensing = state.noise, state.objective.sensing
    squares = noise.squares / np.where(noise.used, noise.weights, 1) ** 2
    typical = typical_squares(squares.reshape(1, -1), noise.used.reshape(1, -1))[0]
    return float(typical / sensing.freedom(state.loose.n_parameters))


def _refit(state: State, data: Trajectories, window: int, lead: float) -> State | None:
    steps, factors = _retake(data, state.view.steps, window, lead), state.view.factors
    if window != state.view.steps.window:
        factors = None
        if steps.n_equations[state.agents].mean() < _LEAST_STEPS * steps.dimension:
            return None
    view = replace(state.view, steps=steps, factors=factors)
    return state.moved(view, candidates=state.loose.structure.types > 0)
