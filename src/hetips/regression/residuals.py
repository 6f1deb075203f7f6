"""What a structure leaves unexplained, step by step, and how that is correlated in time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.design import Design


@dataclass(frozen=True)
class Residuals:
    """What is left of the motion of A agents.

    Attributes
    ----------
    raw, values : (A, components, steps) arrays
        As the frames give it; and smoothed, times the ``weights`` (A, steps) of the steps.
    strength : (A, N) array
        The root mean square that each edge contributes, beyond what the agent's private terms
        could stand in for.
    private_coef : (A, P) array
    energies : (A, 3) array
        Sums of squares, like those of ``values``: observed, of own motion, and of pair forces.
    """

    raw: Floats
    values: Floats
    weights: Floats
    run: Ints
    strength: Floats
    private_coef: Floats
    energies: Floats

    @property
    def used(self) -> Mask:
        return self.weights > 0

    @cached_property
    def squares(self) -> Floats:
        """Squared lengths, (A, steps)."""
        return np.einsum("adt,adt->at", self.values, self.values)

    def scaled(self, factors: Floats) -> "Residuals":
        return replace(self, values=self.values * factors[:, None])

    def weighted_sum(self, design: Design, agents: Ints | slice = slice(None)) -> float:
        """The sum of squares that a fit minimises, if these residuals are of ``agents``."""
        factors = 1 if design.factors is None else design.factors[:, agents].T ** 2
        return float(np.sum(self.squares * factors))

    def correlation_steps(self) -> float:
        return correlation_steps(self.values, self.run)


def correlation_steps(values: Floats, run: Ints) -> float:
    """The factor by which correlation in time inflates the variance of a sum of residuals.

    It is the largest over blocks of 2, 4, 8, ... steps within runs, each cut by three of its
    standard errors, so that independent noise gives exactly 1. ``values`` are (..., steps).
    """
    n_steps, total = len(run), np.vdot(values, values)
    run_starts = np.flatnonzero(np.diff(run, prepend=-1))
    place = np.arange(n_steps) - np.repeat(run_starts, np.diff(run_starts, append=n_steps))
    sums, largest, length = values, 1.0, 1
    while total > 0 and place.max() >= 1 and 8 * length <= n_steps:
        starts = np.flatnonzero(place % 2 == 0)
        sums, place, length = np.add.reduceat(sums, starts, axis=-1), place[starts] // 2, 2 * length
        chance = 3 * np.sqrt(2 / max(int(np.count_nonzero(sums)), 1))
        largest = max(largest, np.vdot(sums, sums) / total / (1 + chance))
    return float(largest)


def find_residuals(design: Design, agents: Ints, structure: Structure) -> Residuals:
    """One pass over the edges of ``agents``. Private terms are fitted on the way."""
    steps, features = design.steps, design.features(structure.coef)
    unweighed = replace(design, factors=None)
    raw = np.empty((len(agents), steps.n_components, len(steps)))
    plain = not design.smoothing and np.all((steps.weights == 0) | (steps.weights == 1))
    values = raw if plain else np.empty(raw.shape)
    strength = np.zeros((len(agents), steps.n_agents))

    def measure(a: int) -> tuple[Floats, list[float]]:
        agent, weights = agents[a], steps.weights[:, agents[a]]
        sources, pairs = np.flatnonzero(structure.types[agent]), np.zeros(raw.shape[1:])
        kernels, edge_weights = structure.types[agent, sources] - 1, structure.graph[agent, sources]

        def contributions() -> Iterator[tuple[slice, Floats]]:
            for chunk in design.chunks(len(sources) * features.width) if len(sources) else ():
                rows = features(agent, sources, chunk)[np.arange(len(sources)), kernels]
                pairs[:, chunk] = np.tensordot(edge_weights, rows, axes=1)
                yield chunk, rows

        axes, mixture = design.private_axes(agent)
        squares, shadows = np.zeros(len(sources)), np.zeros((len(sources), len(axes)))
        for chunk, rows in design.finish(agent, contributions()):
            squares += np.einsum("sct,sct->s", rows, rows)
            shadows += np.tensordot(rows, axes[..., chunk], axes=([1, 2], [1, 2]))
        exposure = np.sum(design.weigh(agent, np.ones(len(steps))) ** 2) or 1
        squares = np.maximum(squares - np.sum(shadows**2, axis=1), 0)
        strength[a, sources] = edge_weights * np.sqrt(squares / exposure)

        pairs /= np.where(weights > 0, weights, 1)
        observed, coef = steps.observed(agent), np.zeros(0)
        own = np.zeros(pairs.shape) + design.shared_drift(agent)
        if design.own and len(axes):
            coef = np.tensordot(axes, design.weigh(agent, observed - pairs - own)) @ mixture
            own += np.tensordot(coef, design.own_columns(design.own.private, agent), axes=1)
        raw[a] = (observed - pairs - own) * (weights > 0)
        values[a] = unweighed.weigh(agent, raw[a])
        return coef, [np.sum(unweighed.weigh(agent, part) ** 2) for part in (observed, own, pairs)]

    coef, energies = map(np.array, zip(*design.workers.map(measure, range(len(raw))), strict=True))
    return Residuals(raw, values, steps.weights[:, agents].T, steps.run, strength, coef, energies)
