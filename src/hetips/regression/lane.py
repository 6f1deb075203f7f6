"""Equations for changes of speed alone, for agents that keep to a lane.

Their turning is set by where they are, and is left to a field of curvatures. As a pair force it
would make an edge of every agent that has been round the same bend.
"""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from hetips.core.bases import Basis
from hetips.core.sensing.measure import even_sample
from hetips.core.sensing.samples import by_agent
from hetips.core.support.arrays import Floats, Ints, wrap
from hetips.model.followers import AT_REST
from hetips.model.terms import heading
from hetips.model.terms.own import OwnMotion, Terms
from hetips.model.terms.pair import PairTerm
from hetips.model.terms.state import AgentState, along, unit_vectors
from hetips.regression.coordinates import with_basis
from hetips.regression.design import Design
from hetips.regression.distances import mean_distances, sample_gaps
from hetips.regression.own import MOST_DEGREE, choose_own, offer
from hetips.regression.residuals import correlation_steps
from hetips.regression.smoothing import Smoothing
from hetips.regression.steps import MIDPOINT, Steps

# A lane is narrower than this share of the gap to the next agent, and sets headings to about 18°.
_NARROW, _ASTRAY = 0.1, 0.05
# A filter must fit this many times into the average stretch of steps.
_STRETCHES = 32


@dataclass(frozen=True)
class LaneSteps(Steps):
    """Steps with one equation each, for the change of speed along ``headings`` (steps, N, d)."""

    headings: Floats = field(kw_only=True)

    @property
    def n_components(self) -> int:
        return 1

    def terms(self, basis: Basis) -> tuple[PairTerm, ...]:
        return heading.PAIR_TERMS

    def components(self, vectors: Floats, target: AgentState) -> Floats:
        return along(vectors, target.heading)

    @cached_property
    def states(self) -> AgentState:
        assert self.velocities is not None
        velocities, headings = by_agent(self.velocities), by_agent(self.headings)
        return AgentState(self.coordinates, velocities, along(velocities, headings), headings)

    def state(self, agent: int, chunk: slice = slice(None)) -> AgentState:
        state, headings = super().state(agent, chunk), self.states.heading[agent, :, chunk]
        return replace(state, speeds=along(state.velocity, headings), headings=headings)

    def observed(self, agent: int) -> Floats:
        return along(super().observed(agent), self.states.heading[agent])

    @cached_property
    def ranks(self) -> Ints:
        """(N, N): k for the source that is usually k-th ahead of the target, and −k behind."""
        pairs, sides = np.equal.outer(self.group, self.group), np.zeros((self.n_agents,) * 2)
        for agent, kept, gaps in sample_gaps(self, pairs):
            forward = np.sum(gaps * self.headings[kept, agent, None], axis=-1)
            sides[agent, pairs[agent]] = np.nansum(np.sign(forward), axis=0)
        both = np.array([sides > 0, sides < 0])
        distances = np.where(both, mean_distances(self, pairs), np.inf)
        ahead, behind = both * (1 + distances.argsort().argsort())
        return ahead - behind


def find_lanes(steps: Steps) -> Literal["straight", "bending"] | None:
    """Lanes, if agents pass where others did, and the place predicts their heading.

    It must do so no worse than the nearest neighbour's heading does, which rules out a flock. Half
    of the agents are judged by the tracks of the other half.
    """
    seen = steps.weights > 0
    step, agent = np.nonzero(seen[:, ::2])
    step, agent = (each[even_sample(len(each), 512)] for each in (step, 2 * agent))
    others, places = seen[:, 1::2], steps.positions
    if steps.box is not None:
        places = places % steps.box % steps.box
    if steps.velocities is None or not (len(step) and others.any()):
        return None
    tree = KDTree(places[:, 1::2][others], balanced_tree=False, boxsize=steps.box)
    passing = tree.query(places[step, agent])[1]
    misses = wrap(tree.data[passing] - places[step, agent], steps.box)
    # Only the miss across the lane counts, since coarse frames also miss each other along it.
    ahead = unit_vectors(steps.velocities[step, agent], axis=-1)
    widths = np.linalg.norm(misses - np.sum(misses * ahead, -1, keepdims=True) * ahead, axis=-1)
    gaps = np.linalg.norm(wrap(places[step] - places[step, agent, None], steps.box), axis=-1)
    gaps[~(gaps > 0)] = np.inf
    # The nearest agent may be abreast, in the next lane, so the gap is to the second nearest.
    if np.median(widths) > _NARROW * np.median(np.sort(gaps)[:, int(steps.n_agents > 2)]):
        return None
    for memory in (16, 4, 1):
        headings = unit_vectors(_smooth_velocities(steps, memory), axis=-1)
        guides = headings[:, 1::2][others][passing], headings[step, gaps.argmin(axis=1)]
        errors = 1 - np.sum(headings[step, agent] * guides, axis=-1)
        by_place, by_neighbour = np.quantile(errors, 0.75, axis=1)
        # On a straight road the two are equal, but for chance.
        if by_place <= min(_ASTRAY, 1.5 * by_neighbour):
            return "bending" if 1.5 * by_place < by_neighbour else "straight"
    return None


def as_speeds(design: Design, agents: Ints) -> Design:
    """The equations for speed, filtered over the time in which neighbours' speeds tell most.

    Too short a filter leaves gait and jitter in, and too long a one leaves few steps.
    """
    steps = design.steps
    longest = max(len(steps) / np.sum(~steps.continues) / _STRETCHES, 2)
    memories = 2.0 ** np.arange(1, np.log2(longest) + 1e-9)
    pairs = np.zeros((steps.n_agents,) * 2, dtype=bool)
    pairs[agents] = True
    sources = np.argsort(mean_distances(steps, pairs)[agents], axis=1)[:, :20]
    evidence = [_evidence(_speed_equations(design, m), agents, sources) for m in memories]
    memory = np.exp(np.average(np.log(memories), weights=np.square(evidence) + 1e-100))
    return with_basis(_speed_equations(design, memory), design.basis)


def _speed_equations(design: Design, memory: float) -> Design:
    """One equation a step, filtered over ``memory`` frames; each agent has a speed of its own."""
    steps = _bridged(design.steps, memory).evaluated_at(MIDPOINT)
    # A heading that lags in a bend would take some of the turning for a change of speed.
    velocities = _smooth_velocities(steps, memory / 3)
    speeds = np.linalg.norm(velocities, axis=-1)
    moving = speeds > AT_REST * np.quantile(speeds, 0.8, axis=0)
    same = {each.name: getattr(steps, each.name) for each in fields(steps)}
    same["weights"] = steps.weights * moving
    assert design.own is not None
    arena = replace(design.own.arena, speed_term=heading.Cruising(), field_term=heading.Slope())
    return replace(
        design,
        steps=LaneSteps(**same, headings=unit_vectors(velocities, axis=-1)),
        smoothing=Smoothing.of(2, (memory / 2) ** 4),
        factors=None,
        own=OwnMotion(arena, private=Terms(n_speeds=2)),
    )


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
    speeds = steps.states.speed[:, 0]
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
    """(terms × K, 2): matching the speed at one rate, and a pull that is linear in the gap."""
    r, basis = design.steps.distances[:: 1 + len(design.steps.distances) // 512], design.basis
    level, slope = np.linalg.lstsq(basis(r), np.column_stack([r**0, r]), rcond=1e-6)[0].T
    curves = {"alignment": [level, 0 * slope], "pull": [0 * level, slope]}
    kernels = np.hstack([curves.get(term.curve, [0 * level] * 2) for term in design.terms])
    return design.whitening.from_basis @ kernels.T


def fit_turning(design: Design) -> OwnMotion | None:
    """The field of curvatures that best turns agents in their lanes, if any does."""
    steps = design.steps
    if design.own is None or steps.dimension == 1:
        return None
    own = OwnMotion(replace(design.own.arena, field_term=heading.Curvature()))
    terms = offer(replace(own, shared=Terms(MOST_DEGREE)), order=1)
    products = np.zeros((own.arena.size(terms) + 1,) * 2)
    for agent in range(steps.n_agents):
        state, rates = steps.state(agent), np.nan_to_num(steps.rates[:, agent].T)
        turns = rates - along(rates, state.heading) * state.heading
        rows = design.weigh(agent, np.vstack([own.arena.columns(terms, state), turns[None]]))
        products += np.tensordot(rows, rows, axes=([1, 2], [1, 2]))
    n_independent = design.n_equations.sum() / design.smoothing.memory
    return choose_own(own, terms, lambda *_: [products], 0, n_independent).own or None
