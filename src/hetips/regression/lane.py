"""Equations for changes of speed alone, for agents that keep to a lane.

Their turning is set by where they are, and is left to a field of curvatures. As a pair force it
would make an edge of every agent that has been round the same bend.
"""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from hetips.core.sensing.measure import even_sample, exploration_measure
from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.model.dynamics import unit_vectors
from hetips.model.own import OwnMotion, Terms
from hetips.regression.coordinates import whiten_on
from hetips.regression.design import Design
from hetips.regression.distances import mean_distances
from hetips.regression.own import choose_terms, offer
from hetips.regression.residuals import correlation_steps
from hetips.regression.smoothing import Smoothing
from hetips.regression.steps import MIDPOINT, Steps

# A lane is narrower than this share of the gap to the next agent, and sets headings to about 18°.
_NARROW, _ASTRAY = 0.1, 0.05
# A filter must fit this many times into the average stretch of steps.
_STRETCHES = 32
_NEIGHBOURS = 20
# Under this share of its usual speed an agent has no heading, and so nobody is ahead of it.
_AT_REST = 0.1


def find_lanes(steps: Steps) -> Literal["straight", "bending"] | None:
    """Lanes, if an agent heads as others did at the same place, no less than as its neighbour does.

    Half of the agents are judged by the tracks of the other half.
    """
    seen = steps.weights > 0
    step, agent = np.nonzero(seen[:, ::2])
    step, agent = (each[even_sample(len(each), 512)] for each in (step, 2 * agent))
    others, places = seen[:, 1::2], steps.positions
    if steps.box is not None:
        places = places % steps.box % steps.box
    if not (len(step) and others.any()):
        return None
    tree = KDTree(places[:, 1::2][others], balanced_tree=False, boxsize=steps.box)
    passing = tree.query(places[step, agent])[1]
    assert steps.velocities is not None
    misses = wrap(tree.data[passing] - places[step, agent], steps.box)
    # Coarse frames also miss each other along the way.
    ahead = unit_vectors(steps.velocities[step, agent])
    widths = np.linalg.norm(misses - np.sum(misses * ahead, -1, keepdims=True) * ahead, axis=-1)
    gaps = np.linalg.norm(wrap(places[step] - places[step, agent, None], steps.box), axis=-1)
    gaps[~(gaps > 0)] = np.inf
    # The nearest agent may be abreast, in the next lane, so the gap is to the second nearest.
    if np.median(widths) > _NARROW * np.median(np.sort(gaps)[:, int(steps.n_agents > 2)]):
        return None
    for memory in (16, 4, 1):
        headings = unit_vectors(_smooth_velocities(steps, memory))
        guides = headings[:, 1::2][others][passing], headings[step, gaps.argmin(axis=1)]
        errors = 1 - np.sum(headings[step, agent] * guides, axis=-1)
        by_place, by_neighbour = np.quantile(errors, 0.75, axis=1)
        # On a straight road the two are equal, but for chance.
        if by_place <= min(_ASTRAY, 1.5 * by_neighbour):
            return "bending" if 1.5 * by_place < by_neighbour else "straight"
    return None


def as_speeds(design: Design, agents: Ints) -> Design:
    """The equations for speed, smoothed over the time in which neighbours' speeds tell most.

    Too little smoothing leaves gait and jitter in, and too much leaves few steps.
    """
    steps = design.steps
    longest = max(len(steps) / np.sum(~steps.continues) / _STRETCHES, 2)
    memories = 2.0 ** np.arange(1, np.log2(longest) + 1e-9)
    pairs = np.zeros((steps.n_agents,) * 2, dtype=bool)
    pairs[agents] = True
    sources = np.argsort(mean_distances(steps, pairs)[agents], axis=1)[:, :_NEIGHBOURS]
    evidence = [_evidence(_speed_equations(design, m), agents, sources) for m in memories]
    memory = np.exp(np.average(np.log(memories), weights=np.square(evidence) + 1e-100))
    design = _speed_equations(design, memory)
    return replace(design, whitening=whiten_on(design.steps, design.basis))


def _speed_equations(design: Design, memory: float) -> Design:
    """One equation a step, smoothed over ``memory`` frames; each agent has a speed of its own."""
    steps = _bridged(design.steps, memory).evaluated_at(MIDPOINT)
    # A heading that lags in a bend would take some of the turning for a change of speed.
    velocities = _smooth_velocities(steps, memory / 3)
    speeds = np.linalg.norm(velocities, axis=-1)
    weights = steps.weights * (speeds > _AT_REST * np.quantile(speeds, 0.8, axis=0))
    steps = replace(steps, headings=unit_vectors(velocities), weights=weights)
    assert design.own is not None
    own = OwnMotion(replace(design.own.arena, lane=True), private=Terms(n_speeds=2))
    smoothing = Smoothing.of(2, (memory / 2) ** 4)
    return replace(design, steps=steps, smoothing=smoothing, factors=None, own=own)


def _bridged(steps: Steps, longest: float) -> Steps:
    """Straight through the gaps that the filter would average over, so that it need not restart."""
    assert steps.velocities is not None and not steps.evaluation_point
    if not steps.n_lost:
        return steps
    positions, velocities, rates, weights = (
        1 * each for each in (steps.positions, steps.velocities, steps.rates, steps.weights)
    )
    times, stretch = np.cumsum(steps.durations), np.cumsum(~steps.continues)
    for agent, used in enumerate(steps.weights.T > 0):
        known = np.flatnonzero(used)
        a, b = known[:-1], known[1:]
        short = (b - a > 1) & (b - a <= longest + 4) & (stretch[a] == stretch[b])
        for first, last in zip(a[short] + 1, b[short], strict=True):
            # The frames of the first step and of the one before the last are still known.
            way = wrap(positions[last - 1, agent] - positions[first, agent], steps.box)
            shares = (times[first:last] - times[first]) / (times[last - 1] - times[first] or 1)
            positions[first:last, agent] = positions[first, agent] + shares[:, None] * way
            velocities[first + 1 : last, agent] = way / (times[last - 1] - times[first] or 1)
            changes = np.diff(velocities[first : last + 1, agent], axis=0)
            rates[first:last, agent] = changes / steps.durations[first:last, None]
            weights[first:last, agent] = 1
    return replace(steps, positions=positions, velocities=velocities, rates=rates, weights=weights)


def _smooth_velocities(steps: Steps, memory: float) -> Floats:
    assert steps.velocities is not None
    seen = steps.weights[..., None] > 0
    values = np.concatenate([np.where(seen, steps.velocities, 0), seen], axis=-1)
    stretches = np.split(values, np.flatnonzero(~steps.continues)[1:])
    sums = np.concatenate([gaussian_filter1d(each, memory, axis=0) for each in stretches])
    return sums[..., :-1] / np.maximum(sums[..., -1:], 1e-9)


def _evidence(design: Design, agents: Ints, sources: Ints) -> float:
    """The usual score that an agent gains by matching the speed of the best of its ``sources``."""
    steps, scores = design.steps, []
    speeds = steps.matched[:, 0]
    for agent, near in zip(agents, sources, strict=True):
        own = np.ones(len(steps)), speeds[agent], steps.observed(agent)[0]
        columns = np.nan_to_num(np.vstack([*own, speeds[near] - speeds[agent]]))
        rows = design.weigh(agent, columns[:, None])[:, 0]
        rows = rows[2:] - np.linalg.lstsq(rows[:2].T, rows[2:].T, rcond=None)[0].T @ rows[:2]
        # Signs alone, so that a start, a stop or a bad fix counts as no more than any other step.
        changes, differences = np.sign(rows[0]), np.sign(rows[1:])
        chance = correlation_steps(changes, steps.run) * max(changes @ changes, 1)
        scores.append(np.max(differences @ changes, initial=0) ** 2 / chance)
    return float(np.median(scores))


def plain_kernels(design: Design) -> Floats:
    """(K, 2): matching the speed at one rate, and a pull that grows in step with the gap."""
    steps = design.steps
    gaps = exploration_measure(steps.by_group(steps.positions), steps.box, limit=512)
    r = np.linalg.norm(gaps, axis=1)
    level, slope = np.linalg.lstsq(design.basis(r), np.column_stack([r**0, r]), rcond=1e-6)[0].T
    return design.whitening.from_basis @ np.block([[0 * level, level], [slope, 0 * slope]]).T


def fit_turning(design: Design) -> OwnMotion | None:
    """The field of curvatures that best turns agents in their lanes, if any does."""
    steps, own = design.steps, design.own
    if steps.headings is None or own is None or steps.dimension == 1:
        return None
    own = OwnMotion(replace(own.arena, lane=False))
    terms = offer(OwnMotion(own.arena, Terms(degree=99)), order=1)[0]
    products = np.zeros((terms.size(own.arena) + 1,) * 2)
    for agent in range(steps.n_agents):
        (positions, velocities), heading = steps.own_state(agent), steps.headings[:, agent].T
        assert velocities is not None
        bends = terms.columns(own.arena, positions, None) * np.sum(velocities**2, axis=0)
        columns = np.vstack([bends, np.nan_to_num(steps.rates[None, :, agent].swapaxes(1, 2))])
        columns -= steps.components(agent, columns) * heading
        rows = design.weigh(agent, columns).reshape(len(columns), -1)
        products += rows @ rows.T
    n_independent = design.n_equations.sum() / design.smoothing.memory
    return choose_terms(own, terms, {Terms(): products}, 0, n_independent, 1e-200).own or None
