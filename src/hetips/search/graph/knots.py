"""The revisions of the default basis: a power of the distance, and finer knots, where they pay."""

from dataclasses import replace

import numpy as np

from hetips.core.bases import PlacedSplineBasis
from hetips.core.support.arrays import Ints, Mask
from hetips.regression.coordinates import carry_over, whiten_on
from hetips.regression.design import Design
from hetips.regression.gauss_newton import gauss_newton
from hetips.regression.knots import MAX_FUNCTIONS, place_power, refine_basis
from hetips.regression.narrowing import narrowed, step_shared
from hetips.regression.powers import PowerSplineBasis, fit_power
from hetips.regression.scores import DECISIVE
from hetips.search.graph.noise import revise_weights
from hetips.search.graph.state import State


def revise_power(state: State) -> State:
    """Refit with kernels that start as a power of the distance, if that scores better.

    It is worth trying with the same power too. Only smoothness holds a kernel across a gap in the
    distances, and in a nearly exact fit that is too weak to pull out a step that has formed there.
    """
    design, best = state.problem.design, state.loose
    types = best.structure.types
    if not (found := fit_power(design, state.agents, types > 0, state.residuals.raw)):
        return state
    power, weights = found
    basis = place_power(design.steps, power)
    if isinstance(design.basis, PowerSplineBasis):
        basis = replace(basis, breaks=design.basis.breaks)
    whitening = whiten_on(design.steps, basis)
    pull = whitening.from_basis[:, : basis.n_functions].sum(axis=1)
    signs = np.bincount(types.ravel(), np.sign(weights).ravel(), best.n_types + 1)[1:]
    problem = state.problem.with_design(basis=basis, whitening=whitening)
    trial = state.moved(problem, coef=np.outer(pull, np.where(signs < 0, -1, 1)))
    return trial if trial.best.advantage_over(state.best) > DECISIVE else state


def revise_knots(state: State) -> State:
    """Refit on finer knots, where the residuals ask for them and the score agrees."""
    problem, best, design = state.problem, state.loose, state.problem.design
    assert isinstance(design.basis, PlacedSplineBasis)
    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    variance = best.variance * np.sqrt(problem.correlation)
    noise = state.weighted_residuals
    finer = refine_basis(design, state.agents, best.structure, noise, variance, 2 * MAX_FUNCTIONS)
    if finer is None:
        return state
    # A power cuts the errors by decades, and finer knots would only make up for stale weights.
    if isinstance(design.basis, PowerSplineBasis) and (even := revise_weights(state)) is not state:
        return even
    candidates = state.objective.sensing.candidates
    # Pilots are screened again later, so they need not carry many unused sources along.
    if len(state.agents) < len(candidates):
        candidates = best.structure.types > 0
    whole = replace(design, basis=finer, whitening=whiten_on(design.steps, finer))
    added = len(whole.whitening.to_basis) - len(design.whitening.to_basis)
    if finer.n_functions <= MAX_FUNCTIONS:
        trial = state.moved(replace(problem, design=whole), candidates=candidates)
        saved = (best.score(best.variance) - trial.loose.score(best.variance)) * best.variance
        return trial if saved > 4 * (variance - best.variance) * added else state
    trial = step_kernels(state, whole, state.agents, candidates)
    # The score of a narrowed fit leaves out the price of its knots.
    saved = best.residual - trial.loose.residual
    return trial if saved > 4 * variance * added * best.n_types else state


def step_kernels(
    state: State, whole: Design, agents: Ints, candidates: Mask | None = None
) -> State:
    """The fit after ``agents`` have moved its kernels in the ``whole`` basis, narrowed again."""
    problem, best = state.problem, state.loose
    structure = replace(best.structure, coef=carry_over(best.structure.coef, problem.design, whole))
    newton = gauss_newton(whole, agents, structure, problem.known)
    design, coef = narrowed(*step_shared(whole, newton, structure.coef, best.variance)[:2])
    return state.moved(replace(problem, design=design), candidates=candidates, coef=coef)
