"""Whether agents follow: heed only those ahead, and answer by changing speed.

A follower echoes its leader a moment later, and so helps to predict it. Least squares would take
that for an influence. But the echo has a mark: the leader seems to move its speed *away* from the
follower's. Where agents match the speed of the nearest ahead and do that to the nearest behind,
influence runs one way. Their turning is then set by where they are, and is left to own motion.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.systems import wrap
from hetips.posing.coordinates import whiten_on
from hetips.posing.dynamics import unit_vectors
from hetips.posing.own import OwnMotion, Terms
from hetips.posing.residuals import correlation_steps
from hetips.posing.sensor import Sensor
from hetips.posing.smoothing import Smoothing
from hetips.posing.steps import MIDPOINT, Steps
from hetips.posing.surroundings import choose_terms, offer

# Standard errors by which each half of the echo must show.
_ONE_WAY = 3.0
# A filter must fit this many times into the average stretch of steps.
_STRETCHES = 16
# Of two agents that ignore each other, each is ahead half of the time.
_LASTING = 0.75


def as_followers(sensor: Sensor, agents: Ints) -> Sensor | None:
    """The equations of followers, if the echo shows among these ``agents``."""
    steps = sensor.steps
    if steps.order == 1 or not sensor.basis.radial:
        return None
    memories = 2 ** np.arange(1, np.log2(len(steps) / np.sum(~steps.continues) / _STRETCHES))
    clarity = np.array([measure_echo(_speed_equations(sensor, m), agents) for m in memories])
    if clarity.max(initial=0) < _ONE_WAY:
        return None
    # Too little smoothing leaves gait and jitter in, and too much leaves few steps.
    memory = np.exp(np.mean(np.log(memories[clarity > 0.8 * clarity.max()])))
    sensor = _speed_equations(sensor, memory)
    return replace(sensor, whitening=whiten_on(sensor.steps, sensor.basis))


def _speed_equations(sensor: Sensor, memory: float) -> Sensor:
    """One equation a step, smoothed over ``memory`` frames; each agent has a speed of its own."""
    steps = sensor.steps.with_lead(MIDPOINT)
    steps = replace(steps, headings=_headings(steps, memory))
    own = None if sensor.own is None else OwnMotion(sensor.own.arena, private=Terms(-1, 3))
    smoothing = Smoothing.of(2, (memory / 2) ** 4)
    return replace(sensor, steps=steps, smoothing=smoothing, factors=None, own=own)


def _headings(steps: Steps, memory: float) -> Floats:
    assert steps.velocities is not None
    stretches = np.split(np.nan_to_num(steps.velocities), np.flatnonzero(~steps.continues)[1:])
    smooth = [gaussian_filter1d(v, memory, axis=0, mode="nearest") for v in stretches]
    return unit_vectors(np.concatenate(smooth))


def measure_echo(sensor: Sensor, agents: Ints) -> float:
    """In standard errors, the weaker of matching the agent ahead and fleeing the one behind.

    Only lasting neighbours count. A wall leaves the same mark among passing ones, since it slows
    both an agent and whoever is just ahead of it.
    """
    steps, scores = sensor.steps, np.zeros(2)
    assert steps.headings is not None
    speeds = np.nan_to_num(steps.matched[:, 0])
    for agent in agents:
        gaps = wrap(steps.positions - steps.positions[:, agent, None], steps.box)
        r, along = np.linalg.norm(gaps, axis=-1), np.sum(gaps * steps.headings[:, agent, None], -1)
        columns = [np.ones(len(steps)), speeds[agent], steps.observed(agent)[0]]
        for side in (along > 0, along < 0):
            nearest = np.where(side.any(axis=1), np.where(side, r, np.inf).argmin(axis=1), agent)
            differences = speeds[nearest, np.arange(len(steps))] - speeds[agent]
            columns.append(differences * _is_usual(nearest, steps.run))
        rows = sensor.weigh(agent, np.array(columns)[:, None])[:, 0]
        rows = rows[2:] - np.linalg.lstsq(rows[:2].T, rows[2:].T, rcond=None)[0].T @ rows[:2]
        # Signs alone, so that a start, a stop or a bad fix counts as no more than any other step.
        changes, differences = np.sign(rows[0]), np.sign(rows[1:])
        chance = correlation_steps(changes, steps.run) * max(changes @ changes, 1)
        scores += differences @ changes / np.sqrt(chance * len(agents))
    return float(min(scores[0], -scores[1]))


def _is_usual(neighbours: Ints, run: Ints) -> Mask:
    """The steps at which the neighbour is one that holds that place for most of the run."""
    _, pairing, counts = np.unique(run * (neighbours.max() + 1) + neighbours, False, True, True)
    return counts[pairing] > _LASTING * np.bincount(run)[run]


def fit_turning(sensor: Sensor) -> OwnMotion | None:
    """The field of curvatures that best turns followers, if any does."""
    steps, own = sensor.steps, sensor.own
    if steps.headings is None or own is None or steps.dimension == 1:
        return None
    terms = offer(OwnMotion(own.arena, Terms(degree=99)), order=1)[0]
    products = np.zeros((terms.size(own.arena) + 1,) * 2)
    for agent in range(steps.n_agents):
        (positions, velocities), heading = steps.own_state(agent), steps.headings[:, agent].T
        assert velocities is not None
        bends = terms.columns(own.arena, positions, None) * np.sum(velocities**2, axis=0)
        columns = np.vstack([bends, np.nan_to_num(steps.rates[None, :, agent].swapaxes(1, 2))])
        columns -= steps.components(agent, columns) * heading
        rows = sensor.weigh(agent, columns).reshape(len(columns), -1)
        products += rows @ rows.T
    n_independent = sensor.n_equations.sum() / sensor.smoothing.memory
    nothing = OwnMotion(own.arena)
    return choose_terms(nothing, terms, {Terms(): products}, 0, n_independent, 1e-200).own or None
