"""The revisions of a graph's default basis: a power of the distance, and finer knots."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Ints, Mask
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.wave_basis import WaveBasis
from hetips.regression.coordinates import carry_over, narrowed, with_basis
from hetips.regression.design import Design
from hetips.regression.gauss_newton import gauss_newton
from hetips.regression.knots import MAX_FUNCTIONS, refine_basis
from hetips.regression.noise import roughness
from hetips.regression.powers import fit_power, place_power
from hetips.regression.scores import COEFFICIENT_PENALTY, DECISIVE, NOTHING_LEFT
from hetips.search.graph.state import State
from hetips.search.graph.waves import revise_period

# If this share of the steps is rough, finer knots must remove this share of the residual.
_OFTEN = 0.2


def revise_power(state: State) -> State:
    """Refit with kernels that start as a power of the distance, if that scores better.

    A basis that has a power already is tried again too. Only smoothness holds a kernel across a gap
    in the distances, and in a nearly exact fit that cannot undo a jump that has formed there.
    """
    design, types, residuals = state.design, state.loose.structure.types, state.residuals
    errors = residuals.by_agent(residuals.raw).swapaxes(0, 1)
    if not (found := fit_power(design, state.agents, types > 0, errors)):
        return state
    power, weights = found
    basis = place_power(design.steps.distances, power)
    if isinstance(design.basis, PowerSplineBasis):
        basis = replace(basis, breaks=design.basis.breaks)
    design = with_basis(design, basis)
    pull = design.whitening.from_basis[:, : basis.n_functions].sum(axis=1)
    signs = np.bincount(types.ravel(), np.sign(weights).ravel(), state.loose.n_types + 1)[1:]
    # The correction between frames is that of the old kernels, and shares their errors.
    stale = residuals.total / residuals.total_motion * (design.steps.correction is not None)
    doubt = max(state.problem.doubt, stale * NOTHING_LEFT)
    trial = state.refit(design, coef=np.outer(pull, np.where(signs < 0, -1, 1)), doubt=doubt)
    return trial if trial.best.advantage_over(state.best) > DECISIVE else state


def revise_knots(state: State) -> State:
    """Refit on finer knots, where the residuals ask for them and the score agrees."""
    best, design = state.loose, state.design
    if isinstance(design.basis, WaveBasis):
        return revise_period(state)
    # A basis that is too coarse is itself a cause of correlation, so allow for only part of it.
    variance = best.variance * np.sqrt(state.problem.correlation)
    finer = refine_basis(design, state.agents, best.structure, state.residuals, variance)
    if finer is None:
        return state
    candidates = state.objective.sensing.candidates
    # A subset of the agents is screened again later, so it need not keep its unused sources.
    if len(state.agents) < len(candidates):
        candidates = best.structure.types > 0
    whole = with_basis(design, finer)
    penalty = COEFFICIENT_PENALTY * (len(whole.whitening.to_basis) - len(design.whitening.to_basis))
    if finer.n_functions <= MAX_FUNCTIONS:
        trial = state.refit(whole, candidates=candidates)
        saved = (best.score(best.variance) - trial.loose.score(best.variance)) * best.variance
        # Where many steps are not resolved, knots would chase those for ever, for small gains.
        if np.mean(roughness(state.residuals) > 1) > _OFTEN:
            saved *= trial.loose.residual < (1 - _OFTEN) * best.residual
        return trial if saved > penalty * (variance - best.variance) else state
    trial = step_kernels(state, whole, state.agents, candidates)
    # The score of a narrowed fit leaves out the penalty for its knots.
    saved = best.residual - trial.loose.residual
    return trial if saved > penalty * variance * best.n_types else state


def step_kernels(
    state: State, whole: Design, agents: Ints, candidates: Mask | None = None
) -> State:
    """The fit after ``agents`` have moved its kernels in the ``whole`` basis, narrowed again."""
    found = state.loose.structure
    structure = replace(found, coef=carry_over(found.coef, state.design, whole))
    newton = gauss_newton(whole, agents, structure, state.problem.known)
    design, coef = narrowed(*newton.step(whole, state.loose.variance)[:2])
    return state.refit(design, candidates=candidates, coef=coef)
