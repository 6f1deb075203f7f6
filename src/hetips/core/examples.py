"""The paper's benchmark systems. It does not publish their graphs or kernels, so these are ours."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hetips.core.bases import Basis, BSplineBasis, FourierBasis
from hetips.core.support.arrays import Floats, Ints
from hetips.core.support.exceptions import InputError
from hetips.core.systems import System, order_by_first_appearance

Seed = int | np.random.Generator
Kernel = Callable[[Floats], ArrayLike]

PREDATOR_PREY_BASIS = BSplineBasis(13, (0, 5))
# In the paper's order: predator toward prey, prey-prey, prey from predator, predator-predator.
PREDATOR_PREY_KERNELS: tuple[Kernel, ...] = (
    lambda r: 3 * (1 - np.exp(-1.5 * r)) * np.exp(-((r / 4.8) ** 6)),
    lambda r: -2 * np.exp(-((r / 3.2) ** 4)),
    lambda r: -6 * np.exp(-((r / 1.3) ** 2)),
    lambda r: 2.2 * (r - 0.9) * np.exp(-((r / 3) ** 2)),
)


def complete_graph(n_agents: int) -> Floats:
    """Equal weights on every pair, in rows of unit norm."""
    return (1 - np.eye(n_agents)) / np.sqrt(n_agents - 1)


def random_graph(n_agents: int, floor: float, rng: np.random.Generator) -> Floats:
    """Uniform rows of unit norm, each losing its lightest edges until none is under ``floor``."""
    if not 0 <= floor <= 1:
        raise InputError(f"floor must lie between 0 and 1, got {floor!r}.")
    graph = rng.random((n_agents, n_agents)) * (1 - np.eye(n_agents))
    descending = -np.sort(-graph, axis=1)
    norms = np.sqrt(np.cumsum(descending**2, axis=1))
    last = np.minimum((descending >= floor * norms).sum(axis=1, keepdims=True), n_agents - 1) - 1
    kept = graph >= np.take_along_axis(descending, last, axis=1)
    return graph * kept / np.take_along_axis(norms, last, axis=1)


def random_types(graph: Floats, n_types: int, rng: np.random.Generator) -> Ints:
    """A uniformly drawn type for each edge, with every type in use."""
    edges = np.flatnonzero(graph)
    if len(edges) < n_types:
        raise InputError(f"A graph with {len(edges)} edges cannot use {n_types} types.")
    types = np.zeros(graph.shape, dtype=int)
    types.flat[edges] = rng.integers(1, n_types + 1, len(edges))
    types.flat[rng.choice(edges, n_types, replace=False)] = np.arange(1, n_types + 1)
    return order_by_first_appearance(types)[0]


def fourier_coefficients(
    n_functions: int,
    n_types: int,
    rng: np.random.Generator,
    min_angle: float = 0.8272,
    min_norm: float = 0.9273,
    tolerance: float = 0.03,
) -> Floats:
    """Coefficients N(0, 1)/k, redrawn until θ_min and v_min are near the given (paper's) values.

    Sines are orthogonal with mean square 1/2 under any broad measure, which stands in for ρ.
    With many types no draw may come within ``tolerance``; the nearest is then returned.
    """
    least, best = np.inf, np.empty(0)
    for _ in range(200):
        coef = rng.standard_normal((512, n_types, n_functions)) / np.arange(1, n_functions + 1)
        norms = np.linalg.norm(coef, axis=2)
        cosines = coef @ coef.swapaxes(1, 2) / (norms[:, :, None] * norms[:, None, :])
        angles = np.arccos(np.clip(np.max(cosines - 2 * np.eye(n_types), axis=(1, 2)), -1, 1))
        misses = np.abs(norms.min(axis=1) / np.sqrt(2) / min_norm - 1)
        if n_types > 1:
            misses = np.maximum(misses, np.abs(angles / min_angle - 1))
        if misses.min() < tolerance:
            return coef[np.argmax(misses < tolerance)].T
        if misses.min() < least:
            least, best = misses.min(), coef[misses.argmin()].T
    return best


def fourier_system(
    n_agents: int = 12,
    floor: float | None = 0.25,
    n_functions: int = 10,
    n_types: int = 3,
    random_state: Seed = 0,
) -> System:
    """The system of Sections 5.2 and 5.3; ``floor=None`` gives the complete graph.

    A seed gives the same kernels whatever the graph. Runs start uniformly in [0, 2]².
    """
    rng = np.random.default_rng(random_state)
    coef = fourier_coefficients(n_functions, n_types, rng)
    graph = complete_graph(n_agents) if floor is None else random_graph(n_agents, floor, rng)
    return System(graph, random_types(graph, n_types, rng), coef, FourierBasis(n_functions))


def project_kernels(kernels: Sequence[Kernel], basis: Basis, domain: tuple[float, float]) -> Floats:
    """The (K, Q) coefficients of the least-squares fit to each kernel over ``domain``."""
    r = np.linspace(*domain, 2001)
    values = np.column_stack([kernel(r) for kernel in kernels])
    return np.linalg.lstsq(basis(r), values, rcond=None)[0]


def predator_prey(
    random_state: Seed = 0,
    n_predators: int = 6,
    n_prey: int = 4,
    floor: float = 0.25,
    kernels: Sequence[Kernel] = PREDATOR_PREY_KERNELS,
    basis: BSplineBasis = PREDATOR_PREY_BASIS,
) -> System:
    """The system of Section 5.1, predators first. Runs start uniformly in [0, 4]².

    Types are numbered as the paper numbers its kernels, not by first appearance. The graph is
    redrawn until all four are in use.
    """
    if min(n_predators, n_prey) < 2:
        raise InputError("Four types need at least two predators and two prey.")
    rng = np.random.default_rng(random_state)
    is_prey = (np.arange(n_predators + n_prey) >= n_predators).astype(int)
    types = np.array([[4, 1], [3, 2]])[is_prey[:, None], is_prey]
    for _ in range(1000):
        graph = random_graph(len(types), floor, rng)
        if len(np.unique(types[graph > 0])) == 4:
            return System(graph, types, project_kernels(kernels, basis, basis.domain), basis)
    raise InputError(f"No graph with floor {floor} used all four types; lower the floor.")
