"""Systems with a known answer, each drawn from a seed. The tests use them too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from hetips import FunctionBasis, InteractionLearner, System, simulate
from hetips.core.examples import (
    PREDATOR_PREY_KERNELS,
    Kernel,
    fourier_system,
    predator_prey,
    random_graph,
    random_types,
)
from hetips.core.support.arrays import Floats


@dataclass(frozen=True)
class Case:
    """A true system, its runs, and what the estimator is told: at most the basis."""

    system: System
    runs: Floats
    dt: float
    options: dict[str, Any] = field(default_factory=dict)

    def fit(self, **options: Any) -> InteractionLearner:
        return InteractionLearner(**self.options | options).fit(self.runs, dt=self.dt)


def observe(
    system: System,
    rng: np.random.Generator,
    n_runs: int,
    n_steps: int,
    side: float,
    dt: float,
    sigma: float,
    noise: float = 0.0,
    dimension: int = 2,
) -> Case:
    starts = side * rng.random((n_runs, len(system.graph), dimension))
    runs = simulate(
        system, starts, n_steps, dt, sigma=sigma, observation_noise=noise, random_state=rng
    )
    return Case(system, runs, dt)


def fourier(
    seed: int,
    n_runs: int,
    n_agents: int = 12,
    n_steps: int = 1,
    floor: float | None = 0.25,
    sigma: float = np.sqrt(2e-4),
) -> Case:
    """The system of Figures 5 and 6, with its true basis."""
    rng = np.random.default_rng(seed)
    system = fourier_system(n_agents, floor, random_state=rng)
    runs = observe(system, rng, n_runs, n_steps, side=2, dt=0.1, sigma=sigma).runs
    return Case(system, runs, 0.1, {"basis": system.basis})


def hunt(seed: int, kernels: Sequence[Kernel] = PREDATOR_PREY_KERNELS) -> Case:
    """Predator-prey at the paper's size and noise."""
    rng = np.random.default_rng(seed)
    system = predator_prey(rng, kernels=kernels)
    return observe(system, rng, 20, 20, side=4, dt=0.1, sigma=np.sqrt(2e-3), noise=1e-3)


def network(
    seed: int, kernels: Sequence[Kernel], leader: bool = False, n_agents: int = 10, **settings: Any
) -> Case:
    """A sparse random graph with kernels that lie in no spline basis."""
    rng = np.random.default_rng(seed)
    graph = random_graph(n_agents, 0.25, rng)
    if leader:
        graph[0] = 0
    types = random_types(graph, len(kernels), rng)
    system = System(graph, types, np.eye(len(kernels)), FunctionBasis(kernels))
    defaults = {"n_runs": 20, "n_steps": 20, "side": 3, "dt": 0.05, "sigma": 0.01}
    return observe(system, rng, **defaults | settings)


def swarm(
    seed: int, n_prey: int = 15, n_runs: int = 10, n_steps: int = 50, dt: float = 0.05
) -> Case:
    """Prey and one predator with 1/r forces, solved as an ODE and sampled."""
    rng = np.random.default_rng(seed)
    graph, types = np.full((n_prey + 1,) * 2, 1 / n_prey), np.ones((n_prey + 1,) * 2, dtype=int)
    graph[:-1, -1], graph[-1] = 0.5, 0.8 / n_prey
    types[:-1, -1], types[-1] = 2, 3
    basis = FunctionBasis([lambda r: r - 1 / r, lambda r: -1 / r, lambda r: 1 / r])
    system = System(graph, types, np.eye(3), basis)
    starts = rng.uniform(-1, 1, (n_runs, n_prey + 1, 2))
    times = dt * np.arange(n_steps + 1)
    solved = solve_ivp(
        lambda _, state: system.drift(state.reshape(starts.shape)).ravel(),
        (0, times[-1]),
        starts.ravel(),
        t_eval=times,
        rtol=1e-8,
        atol=1e-10,
    )
    return Case(system, solved.y.T.reshape(-1, *starts.shape).swapaxes(0, 1), dt)


def random_walks(seed: int, n_runs: int = 20, n_steps: int = 20, noise: float = 0.0) -> Case:
    nothing = np.zeros((10, 10))
    system = System(nothing, nothing, np.zeros((1, 0)), FunctionBasis([attraction]))
    return observe(system, np.random.default_rng(seed), n_runs, n_steps, 3, 0.1, 0.3, noise)


def attraction(r: Floats) -> Floats:
    return r * np.exp(-r / 2)


def repulsion(r: Floats) -> Floats:
    return -2 * np.exp(-r)


def lennard_jones(r: Floats) -> Floats:
    """Flat below 0.5, so that Euler steps stay stable."""
    return 4 / 3 * np.maximum(r, 0.5) ** -3 - np.maximum(r, 0.5) ** -9 / 3


def bounded_confidence(r: Floats) -> Floats:
    return r * (r < 1)


_SLOW_DECAY: tuple[Kernel, ...] = (
    lambda r: 2 * r * np.exp(-r / 2),
    lambda r: -1.5 * np.exp(-r / 2),
    lambda r: -4 / (1 + (r / 0.8) ** 2),
    lambda r: 1.5 * np.tanh(r - 1),
)
_SATURATING: tuple[Kernel, ...] = (
    lambda r: 3 * np.tanh(2 * r),
    lambda r: -2 * np.exp(-((r / 3) ** 2)),
    lambda r: -5 * np.exp(-r),
    lambda r: 1.5 * np.sin(r),
)
_two_kernels = partial(network, kernels=[attraction, repulsion])

SCENARIOS: dict[str, Callable[[int], Case]] = {
    "Figure 5 sparse, M=10": partial(fourier, n_runs=10),
    "Figure 5 sparse, M=12": partial(fourier, n_runs=12),
    "Figure 5 sparse, M=16": partial(fourier, n_runs=16),
    "Figure 5 dense, M=64": partial(fourier, n_runs=64, floor=0.05),
    "predator-prey": hunt,
    "predator-prey, slowly decaying kernels": partial(hunt, kernels=_SLOW_DECAY),
    "predator-prey, saturating kernels": partial(hunt, kernels=_SATURATING),
    "Lennard-Jones": partial(
        network, kernels=[lennard_jones], n_runs=30, side=2, dt=1e-3, sigma=1e-3
    ),
    "bounded confidence": partial(network, kernels=[bounded_confidence], dt=0.1),
    "swarm and predator (ODE)": swarm,
    "a leader": partial(_two_kernels, leader=True),
    "kernels φ and −φ": partial(network, kernels=[attraction, lambda r: -attraction(r)]),
    "d=1": partial(_two_kernels, dimension=1),
    "d=3": partial(_two_kernels, dimension=3),
    "noisy positions, fine sampling": partial(
        _two_kernels, n_runs=10, n_steps=400, dt=0.005, noise=0.01
    ),
    "independent random walks": random_walks,
}
