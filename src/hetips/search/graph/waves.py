"""Kernels that oscillate over a long range, which the first splines are too coarse to see."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.fft import rfft

from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.samples import by_agent
from hetips.model.wave_basis import WaveBasis
from hetips.regression.coordinates import carry_over, with_basis
from hetips.regression.distances import sample_edges
from hetips.regression.integration import FittedForces
from hetips.regression.knots import MAX_FUNCTIONS
from hetips.regression.scores import DECISIVE
from hetips.search.graph.polish import fit_columns
from hetips.search.graph.state import State

# The periodogram has so many bins of distance, and so many frequencies for each that they resolve.
_BINS, _PADDING = 4096, 16
# Splines follow up to the first number of periods unaided, and need the second of knots for each.
_FEW_PERIODS, _KNOTS = 2, 6


def find_period(state: State) -> float | None:
    """The period in distance, if any, with which the residuals along all pairs oscillate."""
    design, fit, agents = state.design, state.residuals, state.agents
    steps = design.steps
    pairs = (steps.group[agents, None] == steps.group) & (agents[:, None] != range(steps.n_agents))
    row, source, step, r = sample_edges(steps, pairs, agents)
    if not (len(r) and fit.values.any()):
        return None
    errors = fit.by_agent(fit.values * fit.factors)[:, row, step]
    along = np.sum(errors * steps.pair_vectors(design.basis, agents[row], source, step)[0], axis=0)
    # A pair's level is taken out, since a constant pull says nothing of a period.
    by_pair = pd.DataFrame({"along": along, "r": r}).groupby(row * steps.n_agents + source)
    along -= by_pair["along"].transform("mean").to_numpy()
    sums = np.bincount(np.round(r / r.max() * (_BINS - 1)).astype(int), along, _BINS)
    gains = 2 * np.abs(rfft(sums, _PADDING * _BINS)) ** 2 / len(r) / state.best.variance
    periods = r.max() * _PADDING * _BINS / (_BINS - 1) / np.maximum(range(len(gains)), 1)
    # Single pairs must have passed through several periods.
    gains[_FEW_PERIODS * periods > (by_pair["r"].max() - by_pair["r"].min()).quantile(0.75)] = 0
    return float(periods[gains.argmax()]) if gains.max() > 2 * DECISIVE else None


def revise_period(state: State) -> State:
    """Refit at the period that a Gauss-Newton step gives; or on splines, if the waves fade."""
    design, fit, basis = state.design, state.loose, state.design.basis
    if not (isinstance(basis, WaveBasis) and fit.n_types):
        return state
    # A period that is longer by this share shifts the furthest wave by a small part of itself.
    # A step is at most a thousand of these, and must leave the period positive.
    steps, reach = design.steps, design.steps.distances[-1]
    nudge = 1e-3 * min(basis.period / reach, 0.5)
    states = [by_agent(each) for each in (steps.positions, steps.velocities) if each is not None]
    now, longer = (
        FittedForces(replace(design, basis=each), fit.structure, state.residuals).at(
            np.array(states)[:, None], slice(0, len(steps))
        )
        for each in (basis, WaveBasis(basis.period * (1 + nudge)))
    )
    slope = 1e3 * (longer - now).transpose(0, 3, 1, 2)
    if change := 1e3 * nudge * fit_columns(state, design, slope, state.best.variance)[0]:
        return state.refit(replace(design, basis=WaveBasis(basis.period * (1 + change))))
    if (count := int(_KNOTS * reach / basis.period) + 1) > 2 * MAX_FUNCTIONS:
        return state
    splines = with_basis(
        design, PlacedSplineBasis(tuple(np.linspace(0, reach, count + 1).tolist()))
    )
    coef = carry_over(fit.structure.coef, design, splines)
    trial = state.refit(splines, coef=coef)
    return trial if trial.best.advantage_over(state.best) > DECISIVE else state
