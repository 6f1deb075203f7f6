"""Settings that the residuals decide: noise weights, correlation and knots."""

from dataclasses import replace

import numpy as np

from hetips.joint.knots import refine_basis
from hetips.joint.noise import noise_factors
from hetips.joint.state import State, whiten_on
from hetips.model.bases import PlacedSplineBasis

_MAX_ROUNDS = 8
# More knots always help an approximate model a little; they must remove this share of its error.
_WORTH_KNOTS = 0.1
_MOST_ENTRIES = 3e7
# Residuals below a thousandth of the speed are not worth telling apart.
_NEGLIGIBLE = 1e-6


def calibrate(state: State, adapt_knots: bool) -> State:
    """Refit with new weights, correlation and knots until the residuals ask for no more."""
    for _ in range(_MAX_ROUNDS):
        before = state
        if adapt_knots:
            state = _refine_knots(state)
        refined, state = state, _even_out_noise(state)
        # New weights can uncover misfit that outliers hid, but only the first ones do.
        adapt_knots &= refined is not before or (
            refined.view.factors is None and state is not refined
        )
        correlation = state.weighted_noise.correlation_steps()
        if abs(np.log(correlation / state.view.correlation)) > 0.2:
            state = state.with_correlation(correlation)
        if state is before:
            break
    return state


def _even_out_noise(state: State) -> State:
    view, agents = state.view, state.agents
    steps = view.steps
    mean_square = steps.energies[agents].sum() * steps.dimension / steps.n_equations[agents].sum()
    found = noise_factors(state.noise, _NEGLIGIBLE * mean_square + 1e-200)
    if found is None and view.factors is None:
        return state
    wanted = 1.0 if found is None else found.T
    factors = np.ones(steps.weights.shape) if view.factors is None else view.factors.copy()
    # Only a change that would move the weighted sum of squares is worth reading the data again.
    squares = state.noise.squares.T
    old, new = squares * factors[:, agents] ** 2, squares * wanted**2
    if np.abs(new - old).sum() <= 0.15 * new.sum():
        return state
    factors[:, agents] = wanted
    return state.moved(replace(view, factors=None if np.all(factors == 1) else factors))


def _refine_knots(state: State) -> State:
    view, best = state.view, state.loose
    assert isinstance(view.basis, PlacedSplineBasis)
    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    unit = best.unit * np.sqrt(view.correlation)
    finer = refine_basis(
        view.basis, view.sensor.steps, state.agents, best.structure, state.weighted_noise, unit
    )
    if finer is None:
        return state
    candidates = state.objective.sensing.candidates
    # Pilots are screened again later, so they need not carry many unused sources along.
    entries = np.sum((candidates.sum(axis=1) * finer.n_functions) ** 2.0)
    if len(state.agents) < len(candidates) and entries > _MOST_ENTRIES:
        candidates = best.structure.types > 0
    finer_view = replace(view, basis=finer, whitening=whiten_on(view.steps, finer))
    trial = state.moved(finer_view, candidates=candidates)
    saved = (best.score(best.unit) - trial.loose.score(best.unit)) * best.unit
    needed = 4 * (unit - best.unit) * (finer.n_functions - view.basis.n_functions)
    if state.objective.approximate:
        needed = max(needed, _WORTH_KNOTS * best.residual)
    return trial if saved > needed else state
