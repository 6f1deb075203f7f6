"""The revisions of how a graph's rates are taken: at which point, and with which correction."""

from dataclasses import replace
from typing import Any

import numpy as np

from hetips.core.equations import regularize
from hetips.core.support.arrays import Floats
from hetips.regression.design import Design
from hetips.regression.edge_residuals import centred
from hetips.regression.gauss_newton import gauss_newton
from hetips.regression.integration import FittedForces, integrate
from hetips.regression.own import field_ridge
from hetips.regression.scores import (
    COEFFICIENT_PENALTY,
    DECISIVE,
    FAR_WORSE,
    LITTLE_LEFT,
    NOTHING_LEFT,
    SAMPLED_STEPS,
)
from hetips.regression.steps import MIDPOINT, Steps
from hetips.search.graph.polish import fit_columns, step_held
from hetips.search.graph.state import State, is_given

# An error in the forecast reaches the equations only through half a step's motion, so forecasts
# are renewed only once they have moved by this many noise variances.
_STALE = 1000.0
# Tracks that were simulated in about ten steps a frame lag by this share of a frame. It is also
# how far off a correction is taken to be, where it rests on such a lag or on interpolation.
_ROUGHLY = 0.05
# The least and greatest shares that simulations in finite steps have, at each order: of the
# correction itself, and of a frame's lag in the positions and the velocities.
_SCHEMES = {1: ([-2, 0], [1, 0.5]), 2: ([-1, 0, 0], [6, 1, 0.5])}
# The relative error of the model's own integral.
_QUADRATURE = 3e-4


def is_smooth(steps: Steps) -> bool:
    """Whether a rate's second difference is under a tenth of it, typically or in mean square."""
    some, rates = steps.inner[:: len(steps) // 1024 + 1], steps.rates
    bends = rates[some - 1] - 2 * rates[some] + rates[some + 1]
    margins = np.sum(rates[some] ** 2 - (10 * bends) ** 2, axis=2)
    return bool(np.nansum(np.sign(margins)) > 0 or np.nansum(margins) > 0)


def has_drifts(steps: Steps) -> bool:
    """Whether the agents' median rates make up over a quarter of the squared motion."""
    rates = np.ma.masked_invalid(steps.rates[:: len(steps) // 1024 + 1])
    return bool(np.sum(np.ma.median(rates, axis=0) ** 2) > np.sum(np.mean(rates**2, axis=0)) / 4)


def has_noisy_velocities(steps: Steps) -> bool:
    """Whether noise seems to drive the velocities, as it can only with inertia.

    Fourth differences of the frames hold little smooth motion. Neighbouring ones then correlate by
    about −0.6, against −0.75 or less under noise in the positions. Signs alone are used.
    """
    kept = min(len(steps), SAMPLED_STEPS)
    changes = np.diff(steps.rates[:kept], 3, axis=0)
    signs = np.sign(changes[1:] * changes[:-1])[steps.run[4:kept] == steps.run[:kept][:-4]]
    mean = np.nansum(signs) / max(np.isfinite(signs).sum(), 1)
    return bool(-0.7 < np.sin(np.pi / 2 * mean) < -0.4)


def revise_integration(state: State) -> State:
    """Refit with the rates corrected for the motion between frames, if the noise leaves it visible.

    No edge is believed that the doubt about this correction could explain. That doubt is at first
    the whole correction, and shrinks as the rounds agree. So false edges that had absorbed the
    error of differencing are dropped, and weak true ones come back later.
    """
    problem, fit, steps = state.problem, state.loose, state.design.steps
    certain = replace(state.objective, least_variance=problem.least_variance)
    variance = certain.variance(fit.residual, fit.n_parameters)
    visible = COEFFICIENT_PENALTY * len(state.agents) * variance
    visible = max(visible, LITTLE_LEFT * fit.residual)
    energy = state.objective.gross_energy or 1
    # Only a close fit can show the scheme. If its errors last, they may be a lag of half a frame.
    is_close = fit.residual < 2 * _ROUGHLY * energy
    lag = MIDPOINT if is_close and state.objective.approximate else _ROUGHLY
    if not steps.evaluation_point or (steps.correction is None and _at_stake(state, lag) < visible):
        return state.with_doubt(0.0) if problem.doubt else state

    integral = integrate(FittedForces(state.design, fit.structure, state.residuals))
    columns = np.array([integral.correction, *integral.lags])
    shares = np.zeros(len(columns))
    # In a rough fit, these columns would fit other things. They also fit a little of errors that
    # last, and of noise in the velocities that they hold.
    if is_close:
        design = _corrected(state.design, integral.correction)
        clean = state.residuals.are_white and (steps.order == 1 or design.smoothing.memory <= 2)
        # The typical agent sets the bar, since no scheme could explain a leader's own course.
        typical = np.median(state.residuals.errors[state.agents]) * len(state.agents)
        least = 0.0 if clean else min(fit.residual, typical) / 4
        shares = fit_columns(state, design, columns, variance, _SCHEMES[steps.order], least)
    # Another scheme would show in the errors. A change far beyond them is only a linear guess.
    if problem.scheme is not None:
        change = _energy(state, integral.total(shares) - integral.total(problem.scheme))
        shares = problem.scheme if change > FAR_WORSE * fit.residual and shares.any() else shares
    correction, averaged = integral.total(shares), (1 + shares[0]) * integral.correction
    moved = _energy(state, correction - (0 if steps.correction is None else steps.correction))
    if problem.scheme is None:
        # False edges can absorb the whole correction, and so imitate a scheme that has none.
        moved = max(moved, _energy(state, integral.correction))
    error = _ROUGHLY**2 * _energy(state, correction - averaged)
    error += (_ROUGHLY**2 * integral.guessed + _QUADRATURE**2) * _energy(state, averaged)
    # A change of under a tenth of what is in doubt anyway could alter no edge.
    if moved < max(visible, error / 10):
        settled = problem.doubt * energy <= max(2 * error, visible)
        return state if settled else state.with_doubt(error / energy)
    design = _corrected(state.design, correction)
    stepped = step_held(design, state.agents, fit.structure, state.known, fit.variance)
    changes: dict[str, Any] = {"doubt": (moved + error) / energy, "scheme": shares}
    # Where own terms and edges can stand in for each other, the linear step can be far off.
    if stepped.residuals.total > 2 * (fit.residual + moved):
        return state.refit(design, **changes)
    design = stepped.design
    design = design if steps.innovations is None else centred(design, stepped.residuals)
    return state.refit(design, coef=stepped.structure.coef, **changes)


def _corrected(design: Design, correction: Floats) -> Design:
    return replace(design, steps=replace(design.steps, correction=correction))


def _energy(state: State, values: Floats) -> float:
    """The sum of squares that values (steps, N, d) have in the equations."""
    return float(sum(np.sum(state.design.weigh(a, values[:, a].T) ** 2) for a in state.agents))


def _at_stake(state: State, lag: float = _ROUGHLY) -> float:
    """About the sum of squares of the correction, from how the fitted rates vary between steps."""
    fit, links = state.residuals, state.residuals.rows.links
    slopes = np.diff(fit.filtered(fit.rates - fit.raw), prepend=0) * links
    bends = np.diff(slopes, prepend=0) * links * np.roll(links, 1)
    squares = (bends / 12) ** 2 + (lag * slopes) ** 2
    return float(squares.sum(axis=0) @ fit.factors**2)


def revise_evaluation_point(state: State) -> State:
    """Take the state at the start of each step, as an Euler scheme does, or at its centre.

    Real motion asks for the centre, so it is kept unless the start is decisively better. The paper
    takes the start, so at order 1 the centre must first be decisively better itself.
    """
    steps = state.design.steps
    start, at_start = _stepped(replace(state.design, steps=steps.evaluated_at(0.0)), state)
    centre, at_centre = _stepped(centred(state.design, state.residuals), state)
    gain = (at_start - at_centre) / state.best.variance
    # The more the two points differ, the larger the gain that is still a tie.
    stake = _at_stake(state) / state.best.variance
    ahead = gain < -max(DECISIVE, stake / 10)
    if steps.evaluation_point:
        # Errors that last would otherwise send the fit back and forth between the two.
        leaves = ahead if state.objective.approximate else gain < -DECISIVE
        return state.refit(start) if leaves else revise_forecast(state)
    if gain > (DECISIVE if steps.order == 1 else -DECISIVE):
        return state.refit(centre)
    # A tie, where the two points differ by much, means that edges have absorbed the difference.
    if not ahead and stake > (2 * _ROUGHLY) ** 2 * 2 * DECISIVE and state.problem.scheme is None:
        return state.refit(centre, doubt=LITTLE_LEFT)
    return state


def revise_forecast(state: State) -> State:
    """Advance each target to the centre of its steps by the present fit, if that has changed."""
    design, before = state.design, state.design.steps.innovations
    if not design.steps.evaluation_point:
        return state
    renewed = centred(design, state.residuals)
    assert renewed.steps.innovations is not None
    moved = _energy(state, renewed.steps.innovations - (0 if before is None else before))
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


def without_faint_edges(state: State) -> State:
    """Without the edges that are hardly stronger than errors that last but are tiny.

    Such errors are those of the solver that simulated the tracks, which follow paths of the graph.
    """
    fit, agents = state.best_residuals, state.agents
    if not state.objective.approximate or fit.share_left > NOTHING_LEFT or is_given(state.known):
        return state
    errors = fit.errors / (fit.rows.totals(fit.factors**2) + 1e-300)
    faint = np.zeros(state.edges.shape, dtype=bool)
    faint[agents] = fit.strength**2 < FAR_WORSE * errors[agents, None]
    if not (faint & state.edges).any():
        return state
    return state.refit(state.design, candidates=state.edges & ~faint)
