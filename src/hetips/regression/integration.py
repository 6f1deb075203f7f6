"""The model's mean force between frames, which is what a difference of frames measures.

A first difference is the mean velocity over its step. A second difference is the mean acceleration
over two, with a weight that peaks at the middle frame. Regressors are taken at the centre alone,
and with little noise the gap between the two passes for edges along two-step paths of the graph.

So the model is solved on a path that is pinned to the step's frames, by collocation at Gauss's
nodes. Its mean force there, less its force at the centre, is taken off the rate. This is a defect
correction: the equations stay linear, and repeating it converges to the continuous model.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import polynomial
from numpy.polynomial.legendre import leggauss

from hetips.core.sensing.samples import by_agent
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats
from hetips.regression.design import Design
from hetips.regression.edge_residuals import EdgeResiduals
from hetips.regression.scores import MAX_ROUNDS, NOTHING_LEFT
from hetips.regression.shared import with_shared
from hetips.regression.steps import Steps

_NODES = 5
# A derivative by the time at which forces act is a difference over this share of a step.
_NUDGE = 0.1


@dataclass(frozen=True)
class Integral:
    """What the motion between frames adds to the rates.

    Attributes
    ----------
    correction : (steps, N, d) array
        The mean force less the force at the centre.
    lags : (order, steps, N, d) array
        What would be added if forces answered to positions, and then velocities, a step earlier.
        Tracks that were simulated in finite steps have a share of this.
    guessed : float
        The share of the paths' squared bends that is not the model's, but was interpolated.
    """

    correction: Floats
    lags: Floats
    guessed: float

    def total(self, shares: Floats) -> Floats:
        """The correction, with further ``shares`` of itself and of each lag."""
        return (1 + shares[0]) * self.correction + np.tensordot(shares[1:], self.lags, axes=1)


@dataclass(frozen=True)
class FittedForces:
    """The forces of a fit, on the agents that it has ``residuals`` for."""

    design: Design
    structure: Structure
    residuals: EdgeResiduals

    def at(self, states: Floats, chunk: slice) -> Floats:
        """(nodes, N, d, n), at ``states`` (order, nodes, N, d, n) within a chunk of the steps."""
        n_nodes, *shape = states.shape[1:]
        steps = self.design.steps.take(np.tile(np.r_[chunk], n_nodes))
        flat = np.moveaxis(states, 1, 3).reshape(len(states), *shape[:2], -1).transpose(0, 3, 1, 2)
        steps = replace(steps, positions=flat[0], velocities=flat[1] if len(flat) > 1 else None)
        steps = replace(steps, weights=1.0 * (steps.weights > 0), innovations=None)
        design, found = replace(self.design, steps=steps), self.structure
        by_type = [design.features(kernel[:, None]) for kernel in found.coef.T]
        own = design.own and replace(design.own, private_coef=self.residuals.private_coef)
        forces, agents = np.zeros((*shape[:2], len(steps))), self.residuals.rows.agents

        def add_up(row: int) -> None:
            agent = agents[row]
            for label, features in enumerate(by_type, start=1):
                if len(sources := np.flatnonzero(found.types[agent] == label)):
                    pairs = features(agent, sources, slice(0, len(steps)))[:, 0]
                    forces[agent] += np.tensordot(found.graph[agent, sources], pairs, axes=1)
            if own:
                force = own.force(steps.state(agent), np.full(len(steps), row))
                forces[agent] += force * steps.weights[:, agent]

        design.workers.map(add_up, range(len(agents)))
        return np.moveaxis(forces.reshape(*shape[:2], n_nodes, -1), 2, 0)


def integrate(forces: FittedForces) -> Integral:
    """For steps that are evaluated at their centre."""
    steps, fit = forces.design.steps, forces.residuals
    rest = np.nan_to_num(by_agent(steps.rates))
    bound = 2 * np.abs(rest).max(axis=(1, 2), keepdims=True)
    rest[fit.rows.agents] = fit.by_agent(with_shared(fit, None).raw).swapaxes(0, 1)
    tolerance = np.mean(rest**2, axis=(1, 2))
    course = _smooth_part(rest, steps)
    # The paths leave out each step's own noise, which the correction must not be able to predict.
    rates = by_agent(steps.rates).copy()
    if fit.share_left > NOTHING_LEFT:
        rates[fit.rows.agents] -= (rest - course[0])[fit.rows.agents]
    parts, bends = np.zeros((1 + steps.order, *rest.shape)), np.zeros(2)
    for chunk in forces.design.chunks(10 * steps.n_agents):
        path = _Path(steps, rates[..., chunk], chunk)
        guess = path.less_mean(path.expand(course[..., chunk]))
        variation, felt = guess, np.zeros(guess.shape)
        for _ in range(MAX_ROUNDS):
            before, felt = felt, forces.at(path.bent(variation), chunk)
            mean = path.mean(felt)
            # The bound holds back the steps in which this iteration diverges, such as collisions.
            variation = np.clip(felt - mean, -bound, bound) + guess
            if np.all(np.mean((felt - before) ** 2, axis=(0, 2, 3)) <= tolerance):
                break
        central = forces.at(path.earlier(rates[..., chunk]), chunk)
        parts[0, ..., chunk] = np.clip(mean - central[0], -bound, bound)
        parts[1:, ..., chunk] = (central[1:] - central[0]) / _NUDGE
        bends += np.vdot(guess, guess), np.vdot(variation, variation)
    parts = parts.transpose(0, 3, 1, 2)
    return Integral(parts[0], parts[1:], min(bends[0] / (bends[1] or 1), 1))


def _smooth_part(rest: Floats, steps: Steps) -> Floats:
    """What the model leaves (N, d, steps), its slope and its curvature; 0 where that is noise.

    A leader's own course, or an agent that is not fitted yet, bends its path all the same.
    """
    links = np.array([steps.links(agent) for agent in range(steps.n_agents)])[:, None]
    behind = (rest - np.roll(rest, 1, axis=-1)) * links
    ahead, n_sides = np.roll(behind, -1, axis=-1), 1 * links + np.roll(links, -1, axis=-1)
    # Changes have less energy than the values if neighbouring values correlate by over a half.
    smooth = np.sum(behind**2, axis=(1, 2)) < np.sum(rest**2 * links, axis=(1, 2))
    slope, curvature = (behind + ahead) / np.maximum(n_sides, 1), (ahead - behind) * (n_sides == 2)
    return np.array([rest, slope, curvature]) * smooth[:, None, None]


@cache
def _collocation(order: int) -> tuple[Floats, Floats]:
    """Nodes in [−1, 1], and the ``order``-fold integrals of their Lagrange polynomials.

    The integrals are columns of coefficients. They vanish at −1, and at order 2 also at 1.
    """
    nodes = leggauss(_NODES)[0]
    integrals = polynomial.polyint(np.linalg.inv(np.vander(nodes, increasing=True)), order, lbnd=-1)
    integrals[:2] -= (order - 1) * polynomial.polyval(1.0, integrals) / 2
    return nodes, integrals


class _Path:
    """The agents between the frames of some steps. Each spans −1 to 1, in ``half`` units."""

    def __init__(self, steps: Steps, rates: Floats, chunk: slice) -> None:
        self.order, self.durations = steps.order, steps.durations[chunk]
        nodes, self.integrals = _collocation(steps.order)
        self.nodes = nodes
        # An agent whose rate is unknown is absent from the whole step.
        arrays = (steps.positions, steps.velocities)[: steps.order]
        self.centre = np.array([by_agent(each[chunk]) for each in arrays if each is not None])
        self.centre += 0 * rates
        if steps.order == 1:
            self.half, middle = self.durations / 2, np.zeros(1)
            weights = polynomial.polyval(middle + 1, self.integrals) / 2
        else:
            later = np.roll(steps.durations * steps.continues, -1)[chunk]
            self.half = (self.durations + np.where(later > 0, later, self.durations)) / 2
            middle = self.durations / self.half - 1
            weights = 2 * polynomial.polyval(middle, self.integrals) / (middle**2 - 1)
        self.weights = weights[:, None, None]
        self.times = t = ((nodes[:, None] - middle) * self.half)[:, None, None]
        # The line or parabola through the frames.
        self.plain = self.centre[:, None] + t * np.array([*self.centre[1:], rates])[:, None]
        self.plain[0] += (steps.order - 1) * rates * t**2 / 2

    def mean(self, values: Floats) -> Floats:
        """That of values (nodes, N, d, n), as a difference of frames takes it."""
        return np.sum(self.weights * values, axis=0)

    def less_mean(self, values: Floats) -> Floats:
        return values - self.mean(values)

    def expand(self, derivatives: Floats) -> Floats:
        """Values at the nodes, from a value and its first two derivatives for each step."""
        shares = self.times / self.durations
        return derivatives[0] + shares * (derivatives[1] + shares * derivatives[2] / 2)

    def bent(self, variation: Floats) -> Floats:
        """States (order, nodes, N, d, n) under forces that vary so about their mean."""
        states = self.plain.copy()
        for k, state in enumerate(states):
            response = polynomial.polyval(self.nodes, polynomial.polyder(self.integrals, k))
            state += self.half ** (self.order - k) * np.tensordot(response.T, variation, axes=1)
        return states

    def earlier(self, rates: Floats) -> Floats:
        """The central state, and then the same with each of its parts a little earlier."""
        states = np.repeat(self.centre[:, None], 1 + self.order, axis=1)
        for k, change in enumerate([*self.centre[1:], rates]):
            states[k, 1 + k] -= _NUDGE * self.durations * change
        return states
