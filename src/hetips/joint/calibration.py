"""Settings that the residuals decide: noise weights, correlation, knots and differencing."""

from dataclasses import replace

import numpy as np

from hetips.joint.knots import refine_basis
from hetips.joint.noise import noise_factors, typical_squares
from hetips.joint.state import State, whiten_on
from hetips.model.bases import PlacedSplineBasis
from hetips.sensing.steps import finite_differences
from hetips.trajectories import Trajectories

_MAX_ROUNDS = 8
# Residuals below a thousandth of the speed are not worth telling apart.
_NEGLIGIBLE = 1e-6
# Features that share noise with the velocity flatter a fit a little, never by this much.
_DECISIVE = 2.0
_MIDPOINT = 0.5


def calibrate(state: State, adapt_knots: bool) -> State:
    """Refit with new weights, correlation and knots until the residuals ask for no more."""
    for _ in range(_MAX_ROUNDS):
        before = state
        if adapt_knots:
            state = _refine_knots(state)
            adapt_knots = state is not before or state.view.factors is not None
        state = _even_out_noise(state)
        correlation = state.weighted_residuals.correlation_steps()
        if abs(np.log(correlation / state.view.correlation)) > 0.2:
            state = state.with_correlation(correlation)
        if state is before:
            break
    return state


def _even_out_noise(state: State) -> State:
    view, agents = state.view, state.agents
    steps = view.steps
    mean_square = steps.energies[agents].sum() * steps.dimension / steps.n_equations[agents].sum()
    wanted = noise_factors(state.residuals, _NEGLIGIBLE * mean_square + 1e-200).T
    factors = np.ones(steps.weights.shape) if view.factors is None else view.factors.copy()
    # Only a change that would move the weighted sum of squares is worth reading the data again.
    squares = state.residuals.squares.T
    old, new = squares * factors[:, agents] ** 2, squares * wanted**2
    if np.abs(new - old).sum() <= 0.15 * new.sum():
        return state
    factors[:, agents] = wanted
    return state.moved(replace(view, factors=factors))


def _refine_knots(state: State) -> State:
    view, best = state.view, state.best
    assert isinstance(view.basis, PlacedSplineBasis)
    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    unit = best.unit / np.sqrt(view.correlation)
    finer = refine_basis(
        view.basis, view.sensor.steps, state.agents, best.structure, state.weighted_residuals, unit
    )
    if finer is None:
        return state
    trial = state.moved(replace(view, basis=finer, whitening=whiten_on(view.steps, finer)))
    gain = (best.residual - trial.best.residual) / unit
    return trial if gain > 4 * (finer.n_functions - view.basis.n_functions) else state


def redifference(state: State, data: Trajectories, adapt_window: bool) -> State | None:
    """The fit under a better way to take velocities from the frames, if there is one.

    Noise in positions makes consecutive velocity errors anticorrelated. Averaging frames then
    removes it faster than it removes steps. Taking positions a share −ρ₁ of the way along each
    step makes them uncorrelated with that step's noise. Smooth tracks need the midpoint.
    """
    start = state
    while adapt_window and state.residuals.lag_correlation() < -0.15:
        window = 2 * state.view.steps.window
        if np.median([len(run) for run in data.runs]) < 2 * window:
            break
        trial = _refit(state, data, window, _MIDPOINT)
        if trial is None or _error(state) < _DECISIVE * _error(trial):
            break
        state = trial

    window, lead = state.view.steps.window, state.view.steps.lead
    neutral = float(np.clip(-state.residuals.lag_correlation(), 0, _MIDPOINT))
    if abs(neutral - lead) > 0.1:
        trial = _refit(state, data, window, neutral)
        allowance = _DECISIVE if neutral < lead else 1.1
        if trial and _error(trial) < allowance * _error(state):
            state = trial
    if state.view.steps.lead < _MIDPOINT and state.best.n_types:
        trial = _refit(state, data, window, _MIDPOINT)
        if trial and _error(state) > _DECISIVE * _error(trial):
            state = trial
    return None if state is start else state


def _refit(state: State, data: Trajectories, window: int, lead: float) -> State | None:
    """The same edges on other steps; None if gaps leave too few of those."""
    steps = finite_differences(data, window, lead)
    if (
        steps.n_equations[state.agents].sum() < 20 * len(state.agents)
        and window > state.view.steps.window
    ):
        return None
    factors = state.view.factors if window == state.view.steps.window else None
    return state.moved(replace(state.view, steps=steps, factors=factors), candidates=state.edges)


def _error(state: State) -> float:
    """A robust variance of the mean residual: what limits the precision of the fit."""
    residuals, sensing = state.residuals, state.objective.sensing
    typical = typical_squares(residuals.squares.reshape(1, -1), residuals.used.reshape(1, -1))[0]
    return float(
        typical
        * sensing.variance(sensing.energy, state.best.n_parameters)
        / max(sensing.energy, 1e-200)
    )
