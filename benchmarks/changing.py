"""Long noisy runs whose graph changes on the way, and short runs with a graph each."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.linalg import block_diag

from benchmarks.motion import random_system
from hetips import System, simulate
from hetips.core.support.arrays import Floats, Ints

DT, _SIGMA = 0.05, 0.5


def tether(r: Floats) -> Floats:
    return 2 * r / (1 + r)


def spacer(r: Floats) -> Floats:
    return 3 * np.tanh(r / 2 - 1) * np.tanh(3 * r)


def draw_systems(rng: np.random.Generator, count: int, n_agents: int = 8) -> list[System]:
    return [random_system(rng, (tether, spacer), n_agents) for _ in range(count)]


def without_edge(system: System, rng: np.random.Generator) -> System:
    """The system less one edge, drawn from its heavier half."""
    heavy = np.argwhere(system.graph >= np.median(system.graph[system.graph > 0]))
    graph = system.graph.copy()
    graph[tuple(rng.choice(heavy))] = 0
    return replace(system, graph=graph)


def run_through(systems: Sequence[System], n_steps: int, rng: np.random.Generator) -> Floats:
    """One run (frames, N, 2) in which each system in turn acts for ``n_steps`` frames."""
    parts = [3 * rng.random((1, len(systems[0].graph), 2))]
    for system in systems:
        parts.append(
            simulate(system, parts[-1][-1], n_steps, DT, sigma=_SIGMA, random_state=rng)[1:]
        )
    return np.concatenate(parts)


def count_wrong(systems: Sequence[System], found: Sequence[Ints]) -> int:
    """Pairs with the wrong edge or type, under the best single numbering of the types."""
    truth = block_diag(*(system.types for system in systems))
    estimate = block_diag(*found)
    labels = range(1, max(truth.max(), estimate.max()) + 1)
    return min(int(np.sum(np.array([0, *p])[estimate] != truth)) for p in permutations(labels))
