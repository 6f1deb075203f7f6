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
from hetips.posing.scores import DECISIVE
from hetips.posing.smoothing import misfit
from hetips.posing.steps import MIDPOINT
from hetips.species.equations import Geometry
from hetips.species.errors import noise_levels
from hetips.species.law import Law
from hetips.species.state import State

# The weight of the last frame in the mean force, at orders 1 and 2.
_LAST_WEIGHT = 1 / 2, 1 / 12
_MOST_ROUNDS = 6
_TRIAL_ROWS = 100_000


def choose_stepping(state: State) -> State:
    """Take the likelier of the two schemes, as judged on the first frames."""
    equations, film = state.equations, state.equations.film
    sample = equations.take(film.opening(_TRIAL_ROWS))
    at_start = state.posed(replace(sample, rates=sample.film.rates, between=False))
    between = update_rates(state.posed(replace(sample, between=True)), rounds=2)
    levels = noise_levels(sample.film, np.sum(at_start.motion.raw**2, axis=0))[sample.film.agent]
    used = sample.film.used & sample.film.rates.any(axis=0)
    if not used.any():
        return state

    def cost(option: State) -> float:
        errors = option.motion.raw * sample.film.weights / np.sqrt(levels)
        return misfit(sample.smoothing, errors.compress(used, axis=1), sample.film.links[used])

    if cost(between) - 2 * _log_jacobian(between) < cost(at_start) - DECISIVE:
        return update_rates(state.posed(replace(equations, between=True)), rounds=2)
    if equations.between:
        state = state.posed(replace(equations, rates=film.rates, between=False))
    return update_rates(state, rounds=1)


def update_rates(state: State, rounds: int = _MOST_ROUNDS) -> State:
    """Bring the rates and velocities up to date with the fit, until they hardly change."""
    for _ in range(rounds):
        old, film = state.equations, state.equations.film
        new = old
        if old.between:
            change = change_between(old.geometry, state.law, state.labels)
            new = replace(old, rates=film.rates - change)
        # A velocity before the frame is half a step stale, unless the data were made that way.
        if film.velocities is not None and (old.between or old.smoothing):
            foreseen = (old.rates - state.motion.raw) * film.durations
            new = new.placed(velocities=film.velocities + MIDPOINT * foreseen)
        if new is old:
            break
        before, state = state.regression, state.posed(new)
        change = state.regression.coef - before.coef
        moved = np.einsum("ak,akl,al->", change, before.products[:, :-1, :-1], change)
        if moved < state.variance * state.n_species**2:
            break
    return state


def stepping_error(state: State) -> tuple[Floats, float]:
    """A guess (S, S, parts, K) at the kernels' error from the time between frames, and its cause.

    The cause is the share by which the mean over a step changed the kernels. The error is of the
    next order: that change times the share.
    """
    equations, (edges, counts) = state.equations, state.distance_counts
    if not equations.between:
        return np.zeros(state.law.coef.shape), 0.0
    change = state.law.coef - state.posed(replace(equations, rates=equations.film.rates)).law.coef
    moved, whole = (
        np.einsum("abr,abr->", (coef[:, :, 0] @ state.law.basis(edges[1:]).T) ** 2, counts)
        for coef in (change, state.law.coef)
    )
    share = float(np.sqrt(moved / (whole + 1e-200)))
    return change * min(2 * share, 1), share


def _at_rest(geometry: Geometry, law: Law, labels: Ints, positions: Floats) -> Floats:
    """The part of the drift that depends on positions alone."""
    still = None if geometry.velocities is None else np.zeros(positions.shape)
    return law.drift_among(geometry.neighbours, positions, still, labels[geometry.film.agent])


def change_between(geometry: Geometry, law: Law, labels: Ints) -> Floats:
    """What the change in the forces from frame to frame adds to the rates."""
    film = geometry.film
    force = _at_rest(geometry, law, labels, film.positions)
    change = np.roll(force, -1, axis=1) - force
    if film.order == 2:
        change -= np.roll(change, 1, axis=1)
    return _LAST_WEIGHT[film.order - 1] * change * film.used


def _log_jacobian(state: State) -> float:
    """log det(1 - A), where A is how a step's last frame moves that step's predicted end.

    The likelihood of an implicit scheme has this factor. It is found from the first terms of
    its series, with one random probe for the traces.
    """
    film = state.equations.film
    scale = np.roll(_LAST_WEIGHT[film.order - 1] * film.durations**film.order * film.used, 1)
    probe = np.random.default_rng(0).choice([-1.0, 1.0], film.positions.shape)
    force_at = partial(_at_rest, state.equations.geometry, state.law, state.labels)
    force, image, total = force_at(film.positions), probe, 0.0
    for power in (1, 2, 3):
        nudge = 1e-4 * state.law.reach / (np.abs(image).max() + 1e-100)
        image = scale * (force_at(film.positions + nudge * image) - force) / nudge
        # The series' odd last term must not be left to grow where the forces are very stiff.
        total -= np.clip(probe * image, -1, 1).sum() / power
    return float(total)
