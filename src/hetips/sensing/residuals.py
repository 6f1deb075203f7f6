"""What a structure leaves unexplained, step by step, and how that is correlated in time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hetips.arrays import Floats, Ints, Mask
from hetips.sensing.problem import Sensor
from hetips.sensing.steps import Steps
from hetips.stages.structure import Structure


@dataclass(frozen=True)
class Residuals:
    """``values`` (A, d, steps) of some agents, already times their ``weights`` (A, steps).

    ``strength`` (A, N) is the root mean square speed that each of their edges contributes.
    """

    values: Floats
    weights: Floats
    run: Ints
    strength: Floats

    @property
    def used(self) -> Mask:
        return self.weights > 0

    @cached_property
    def squares(self) -> Floats:
        """Squared lengths, (A, steps)."""
        return np.einsum("adt,adt->at", self.values, self.values)

    def scaled(self, factors: Floats) -> "Residuals":
        return replace(self, values=self.values * factors[:, None])

    def lag_correlation(self) -> float:
        """The correlation between consecutive steps; zero unless it stands out from chance."""
        linked = self.used[:, 1:] & self.used[:, :-1] & (self.run[1:] == self.run[:-1])
        products = np.einsum("adt,adt->at", self.values[..., 1:], self.values[..., :-1])[linked]
        if not products.any() or abs(products.sum()) < 3 * np.linalg.norm(products):
            return 0.0
        return float(products.mean() / self.squares[self.used].mean())

    def correlation_steps(self) -> float:
        """The factor by which correlation in time inflates the variance of a sum of residuals.

        It is the largest over blocks of 2, 4, 8, ... steps within runs, each cut by three of its
        standard errors, so that independent noise gives exactly 1.
        """
        n_steps, total = len(self.run), self.squares.sum()
        run_starts = np.flatnonzero(np.diff(self.run, prepend=-1))
        place = np.arange(n_steps) - np.repeat(run_starts, np.diff(run_starts, append=n_steps))
        sums, largest, length = self.values, 1.0, 1
        while total > 0 and place.max() >= 1 and 8 * length <= n_steps:
            starts = np.flatnonzero(place % 2 == 0)
            sums, place, length = (
                np.add.reduceat(sums, starts, axis=2),
                place[starts] // 2,
                2 * length,
            )
            chance = 3 * np.sqrt(2 / max(int(np.count_nonzero(sums)), 1))
            largest = max(largest, np.vdot(sums, sums) / total / (1 + chance))
        return float(largest)


def find_residuals(sensor: Sensor, steps: Steps, agents: Ints, structure: Structure) -> Residuals:
    """One pass over the edges of ``agents``, with the weights of ``steps``."""
    graph, types, features = (
        structure.graph,
        structure.types,
        sensor.features(structure.coef, steps),
    )
    values = np.empty((len(agents), steps.dimension, len(steps)))
    strength = np.zeros((len(agents), steps.n_agents))

    def measure(a: int) -> None:
        agent = agents[a]
        sources, weights = np.flatnonzero(types[agent]), steps.weights[:, agent]
        values[a] = steps.targets(agent)
        for chunk in features.chunks(len(sources)) if len(sources) else ():
            rows = features(agent, sources, chunk)[
                np.arange(len(sources)), types[agent, sources] - 1
            ]
            values[a, :, chunk] -= (graph[agent, sources] @ rows).reshape(steps.dimension, -1)
            scales = np.tile(np.where(weights > 0, weights, 1)[chunk], steps.dimension)
            strength[a, sources] += rows**2 @ scales**-2
        strength[a] = graph[agent] * np.sqrt(strength[a] / max(np.count_nonzero(weights), 1))

    sensor.workers.map(measure, range(len(agents)))
    return Residuals(values, steps.weights[:, agents].T, steps.run, strength)
