"""What the small simulated systems are built from: graphs, laws, starting places and signals."""

from collections.abc import Callable

import numpy as np

from hetips import FunctionBasis, System
from hetips.core.examples import Kernel
from hetips.core.support.arrays import Floats


def linear(r: Floats) -> Floats:
    return r


def one_law(graph: Floats, kernel: Kernel) -> System:
    return System(graph, 1 * (graph > 0), [[1]], FunctionBasis([kernel]))


def two_laws(first: Floats, second: Floats, kernels: list[Kernel]) -> System:
    """Two graphs with no edge in common, each with its kernel."""
    types = (first > 0) + 2 * (second > 0)
    return System(first + second, types, np.eye(2), FunctionBasis(kernels))


def three_laws(graphs: list[Floats], kernels: list[Kernel]) -> System:
    """Three graphs with no edge in common, each with its kernel."""
    types = sum(q * (graph > 0) for q, graph in enumerate(graphs, 1))
    return System(np.sum(graphs, axis=0), types, np.eye(3), FunctionBasis(kernels))


def nobody(n: int) -> System:
    return one_law(np.zeros((n, n)), linear)


def everyone(n: int) -> Floats:
    return 1 - np.eye(n)


def all_pairs(n_agents: int) -> Floats:
    return (1 - np.eye(n_agents)) / n_agents


def star(rng: np.random.Generator, n_agents: int) -> Floats:
    """Agent 0 acts on all the others."""
    graph = np.zeros((n_agents, n_agents))
    graph[1:, 0] = rng.uniform(0.5, 1.5, n_agents - 1)
    return graph


def ring(n: int) -> Floats:
    return np.roll(np.eye(n), 1, axis=1)


def both_ways(graph: Floats) -> Floats:
    return np.maximum(graph, graph.T)


def sparse_graph(
    rng: np.random.Generator, n_agents: int, degree: float, symmetric: bool = False
) -> Floats:
    """A ring, so that nobody is alone, and random edges up to a mean ``degree``."""
    joined = np.roll(np.eye(n_agents, dtype=bool), 1, axis=1)
    joined |= rng.random(joined.shape) < (degree / (1 + symmetric) - 1) / (n_agents - 2)
    graph = joined * rng.uniform(0.5, 1.0, joined.shape) * (1 - np.eye(n_agents))
    return np.maximum(graph, graph.T) if symmetric else graph


def communities(rng: np.random.Generator, n: int) -> Floats:
    """Two groups, each a ring with chords, and one bridge between them."""
    graph, half = np.zeros((n, n)), n // 2
    graph[:half, :half] = sparse_graph(rng, half, 3.5, symmetric=True)
    graph[half:, half:] = sparse_graph(rng, n - half, 3.5, symmetric=True)
    graph[rng.integers(half), rng.integers(half, n)] = 0.7
    return both_ways(graph)


def mutual(rng: np.random.Generator, joined: Floats, low: float, high: float) -> Floats:
    """Random weights, the same both ways, on the pairs that are joined either way."""
    upper = np.triu(both_ways(1.0 * joined) * rng.uniform(low, high, joined.shape), 1)
    return upper + upper.T


def picks(rng: np.random.Generator, n: int, k: int) -> Floats:
    """For each agent, the indices of ``k`` different others."""
    return (rng.random((n, n)) + np.eye(n)).argsort()[:, :k]


def heeding(rng: np.random.Generator, sources: Floats, low: float, high: float) -> Floats:
    """Random weights on the edges to each agent from those that its row of ``sources`` lists."""
    graph = np.zeros((len(sources), len(sources)))
    np.put_along_axis(graph, sources, rng.uniform(low, high, sources.shape), axis=1)
    return graph


def hierarchy(rng: np.random.Generator, n: int, k: int) -> Floats:
    """Each agent heeds up to ``k`` of those before it."""
    graph = np.zeros((n, n))
    for i in range(1, n):
        graph[i, rng.permutation(i)[:k]] = rng.uniform(0.6, 1.2, min(i, k))
    return graph


def tree(rng: np.random.Generator, n: int) -> Floats:
    """Each agent but the first is joined, both ways, to one of those before it."""
    return both_ways(1.0 * (hierarchy(rng, n, 1) > 0))


def small_world(rng: np.random.Generator, n: int) -> Floats:
    """Newman and Watts's graph: a ring to the second neighbour, and a few shortcuts."""
    joined = ring(n) + ring(n) @ ring(n)
    joined[tuple(rng.permutation(n)[: 2 * (n // 5)].reshape(2, -1))] = 1
    return mutual(rng, joined, 0.5, 1.0)


def lattice(rng: np.random.Generator, n_runs: int, n: int, spacing: float) -> Floats:
    """Starts on a jittered square grid, in a new order for each run, so that none overlap."""
    side = int(np.ceil(np.sqrt(n)))
    sites = np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2
    chosen = np.stack([rng.permutation(sites)[:n] for _ in range(n_runs)])
    return spacing * (chosen + rng.uniform(-0.25, 0.25, chosen.shape))


def grid(rows: int, columns: int) -> Floats:
    return np.indices((rows, columns), dtype=float).reshape(2, -1).T


def polygon(n: int) -> Floats:
    """The corners, on the unit circle."""
    angles = 2 * np.pi * np.arange(n) / n
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def distances(x: Floats) -> Floats:
    return np.linalg.norm(x[..., :, None, :] - x[..., None, :, :], axis=-1)


def length(x: Floats) -> Floats:
    return np.linalg.norm(x, axis=-1, keepdims=True)


def turned(x: Floats) -> Floats:
    """Vectors in the plane, a quarter turn on."""
    return x[..., ::-1] * np.array([-1, 1])


def align(weights: Floats, v: Floats) -> Floats:
    return weights @ v - weights.sum(axis=-1, keepdims=True) * v


def waves(
    rng: np.random.Generator, slow: float, fast: float, shape: tuple[int, ...]
) -> Callable[[float], Floats]:
    """A smooth random signal of unit variance, with angular frequencies in the given band."""
    paces, phases = rng.uniform(slow, fast, (8, *shape)), rng.uniform(0, 2 * np.pi, (8, *shape))
    return lambda t: np.sin(paces * t + phases).sum(axis=0) / 2
