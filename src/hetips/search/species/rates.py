"""Whether the forces act between frames, as in real motion, or once a frame, as in Euler's scheme.

A first difference of real motion is the mean force over a step, which the trapezoid rule gives. A
second difference is Numerov's mean over two steps. The later frame holds the step's own noise, so
its force cannot be a regressor. The fitted force's change is taken off the rate instead, and the
regression is repeated. At the fixed point the present features serve as instruments.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.model.crowd import CrowdDynamics
from hetips.model.terms.state import AgentState
from hetips.regression.crowd.design import Geometry
from hetips.regression.scores import DECISIVE, MAX_ROUNDS
from hetips.regression.smoothing import misfit
from hetips.regression.steps import MIDPOINT
from hetips.search.species.state import State

# The weight of the last frame in the mean force, at orders 1 and 2.
_LAST_WEIGHT = 1 / 2, 1 / 12
_TRIAL_ROWS = 100_000


def choose_stepping(state: State) -> State:
    """Take the likelier of the two schemes, as judged on the first frames."""
    design, table = state.design, state.design.table
    sample = design.take(table.opening(_TRIAL_ROWS))
    at_start = state.refit(replace(sample, rates=sample.table.rates, between=False))
    between = update_rates(state.refit(replace(sample, between=True)), rounds=2)
    used = sample.table.used & sample.table.rates.any(axis=0)
    if not used.any():
        return state

    def cost(option: State) -> float:
        errors = option.motion.raw * sample.weights
        return misfit(sample.smoothing, errors.compress(used, axis=1), sample.table.links[used])

    if cost(between) - 2 * _log_jacobian(between) < cost(at_start) - DECISIVE:
        return update_rates(state.refit(replace(design, between=True)), rounds=2)
    if design.between:
        state = state.refit(replace(design, rates=table.rates, between=False))
    return update_rates(state, rounds=1)


def update_rates(state: State, rounds: int = MAX_ROUNDS) -> State:
    """Bring the rates and velocities up to date with the fit, until they hardly change."""
    for _ in range(rounds):
        old, table = state.design, state.design.table
        new = old
        if old.between:
            change = change_between(old.geometry, state.dynamics, state.labels)
            new = replace(old, rates=table.rates - change)
        # A velocity before the frame is half a step stale, unless the data were made that way.
        if table.velocities is not None and (old.between or old.smoothing):
            foreseen = (old.observed - state.motion.raw) * table.durations
            new = new.placed(velocities=table.velocities + MIDPOINT * foreseen)
        if new is old:
            break
        before, state = state.kernel_fit, state.refit(new)
        change = state.kernel_fit.coef - before.coef
        moved = np.einsum("ak,akl,al->", change, before.products[:, :-1, :-1], change)
        if moved < state.variance * state.n_species**2:
            break
    return state


def stepping_error(state: State) -> tuple[Floats, float]:
    """A guess (S, S, parts, K) at the kernels' error from the time between frames, and its cause.

    The cause is the share by which the mean over a step changed the kernels. The error is of the
    next order: that change times the share.
    """
    design, (edges, counts) = state.design, state.distance_counts
    if not design.between:
        return np.zeros(state.dynamics.coef.shape), 0.0
    uncorrected = state.refit(replace(design, rates=design.table.rates))
    change = state.dynamics.coef - uncorrected.dynamics.coef
    moved, whole = (
        np.einsum("abr,abr->", (coef[:, :, 0] @ state.dynamics.basis(edges[1:]).T) ** 2, counts)
        for coef in (change, state.dynamics.coef)
    )
    share = float(np.sqrt(moved / (whole + 1e-200)))
    return change * min(2 * share, 1), share


def _at_rest(
    geometry: Geometry, dynamics: CrowdDynamics, labels: Ints, positions: Floats
) -> Floats:
    """The part of the drift that depends on positions alone."""
    still = None if geometry.velocities is None else np.zeros(positions.shape)
    kinds = labels[geometry.table.agent]
    return dynamics.force(geometry.neighbours, AgentState(positions, still), kinds)


def change_between(geometry: Geometry, dynamics: CrowdDynamics, labels: Ints) -> Floats:
    """What the change in the forces from frame to frame adds to the rates."""
    table = geometry.table
    force = _at_rest(geometry, dynamics, labels, table.positions)
    change = np.roll(force, -1, axis=1) - force
    if table.order == 2:
        change -= np.roll(change, 1, axis=1)
    return _LAST_WEIGHT[table.order - 1] * change * table.used


def _log_jacobian(state: State) -> float:
    """log det(1 - A), where A is how a step's last frame moves that step's predicted end.

    The likelihood of an implicit scheme has this factor. It is found from the first terms of
    its series, with one random probe for the traces.
    """
    table = state.design.table
    scale = np.roll(_LAST_WEIGHT[table.order - 1] * table.durations**table.order * table.used, 1)
    probe = np.random.default_rng(0).choice([-1.0, 1.0], table.positions.shape)
    force_at = partial(_at_rest, state.design.geometry, state.dynamics, state.labels)
    force, image, total = force_at(table.positions), probe, 0.0
    for power in (1, 2, 3):
        nudge = 1e-4 * state.dynamics.reach / (np.abs(image).max() + 1e-100)
        image = scale * (force_at(table.positions + nudge * image) - force) / nudge
        # The series' odd last term must not be left to grow where the forces are very stiff.
        total -= np.clip(probe * image, -1, 1).sum() / power
    return float(total)
