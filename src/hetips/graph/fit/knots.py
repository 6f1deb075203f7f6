"""The revisions of the default basis: a power of the distance, and finer knots, where they pay."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Ints, Mask
from hetips.graph.fit.narrowing import narrowed, step_shared
from hetips.graph.fit.noise import revise_weights
from hetips.graph.fit.state import State
from hetips.graph.fit.tangent import held_tangent
from hetips.posing.coordinates import carry_over, whiten_on
from hetips.posing.knots import MAX_FUNCTIONS, place_power, refine_basis
from hetips.posing.powers import PowerSplineBasis, fit_power
from hetips.posing.scores import DECISIVE
from hetips.posing.sensor import Sensor


def revise_power(state: State) -> State:
    """Refit with kernels that start as a power of the distance, if that scores better.

    It is worth trying with the same power too. Only smoothness holds a kernel across a gap in the
    distances, and in a nearly exact fit that is too weak to pull out a step that has formed there.
    """
    sensor, best = state.view.sensor, state.loose
    types = best.structure.types
    if not (found := fit_power(sensor, state.agents, types > 0, state.noise.raw)):
        return state
    power, weights = found
    basis = place_power(sensor.steps, power)
    if isinstance(sensor.basis, PowerSplineBasis):
        basis = replace(basis, breaks=sensor.basis.breaks)
    whitening = whiten_on(sensor.steps, basis)
    pull = whitening.from_basis[:, : basis.n_functions].sum(axis=1)
    signs = np.bincount(types.ravel(), np.sign(weights).ravel(), best.n_types + 1)[1:]
    view = state.view.sensing(basis=basis, whitening=whitening)
    trial = state.moved(view, coef=np.outer(pull, np.where(signs < 0, -1, 1)))
    return trial if trial.best.lead_over(state.best) > DECISIVE else state


def revise_knots(state: State) -> State:
    """Refit on finer knots, where the residuals ask for them and the score agrees."""
    view, best, sensor = state.view, state.loose, state.view.sensor
    assert isinstance(sensor.basis, PlacedSplineBasis)
    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    unit = best.unit * np.sqrt(view.correlation)
    noise = state.weighted_noise
    finer = refine_basis(sensor, state.agents, best.structure, noise, unit, 2 * MAX_FUNCTIONS)
    if finer is None:
        return state
    # A power cuts the errors by decades, and finer knots would only make up for stale weights.
    if isinstance(sensor.basis, PowerSplineBasis) and (even := revise_weights(state)) is not state:
        return even
    candidates = state.objective.sensing.candidates
    # Pilots are screened again later, so they need not carry many unused sources along.
    if len(state.agents) < len(candidates):
        candidates = best.structure.types > 0
    whole = replace(sensor, basis=finer, whitening=whiten_on(sensor.steps, finer))
    added = len(whole.whitening.to_basis) - len(sensor.whitening.to_basis)
    if finer.n_functions <= MAX_FUNCTIONS:
        trial = state.moved(replace(view, sensor=whole), candidates=candidates)
        saved = (best.score(best.unit) - trial.loose.score(best.unit)) * best.unit
        return trial if saved > 4 * (unit - best.unit) * added else state
    trial = step_kernels(state, whole, state.agents, candidates)
    # The score of a narrowed fit leaves out the price of its knots.
    saved = best.residual - trial.loose.residual
    return trial if saved > 4 * unit * added * best.n_types else state


def step_kernels(
    state: State, whole: Sensor, agents: Ints, candidates: Mask | None = None
) -> State:
    """The fit after ``agents`` have moved its kernels in the ``whole`` basis, narrowed again."""
    view, best = state.view, state.loose
    structure = replace(best.structure, coef=carry_over(best.structure.coef, view.sensor, whole))
    tangent = held_tangent(whole, agents, structure, view.known)
    sensor, coef = narrowed(*step_shared(whole, tangent, structure.coef, best.unit)[:2])
    return state.moved(replace(view, sensor=sensor), candidates=candidates, coef=coef)
