"""An example with inertia: self-propelled birds that align with some and are drawn to others."""

import numpy as np

from hetips.core.bases import BSplineBasis
from hetips.core.examples import project_kernels, random_graph, random_types
from hetips.core.support.arrays import Floats
from hetips.model.dynamics import Dynamics
from hetips.model.inertia import simulate_inertial
from hetips.model.terms import pair_terms
from hetips.model.terms.own import Arena, OwnMotion, Terms

_BASIS = BSplineBasis(24, (0, 12))
_STEPS_PER_FRAME = 5


def flock(rng: np.random.Generator, n_agents: int = 12) -> Dynamics:
    """Type 1 only aligns and type 2 only attracts. Each bird seeks a speed of 1."""
    graph = random_graph(n_agents, 0.25, rng)
    pull = project_kernels([np.zeros_like, lambda r: r * np.exp(-r / 2)], _BASIS, _BASIS.domain)
    rate = project_kernels([lambda r: 1.5 / (1 + r**2), np.zeros_like], _BASIS, _BASIS.domain)
    motor = OwnMotion(Arena(np.zeros(2), np.ones(2)), Terms(n_speeds=2), np.array([1.0, -1.0]))
    types = random_types(graph, 2, rng)
    return Dynamics(graph, types, np.array([pull, rate]), _BASIS, terms=pair_terms(2), own=motor)


def fly(
    birds: Dynamics, n_runs: int, n_steps: int, dt: float, noise: float, rng: np.random.Generator
) -> Floats:
    """Runs integrated in finer steps than the frames, with ``noise`` on each recorded position."""
    shape, fine = (n_runs, len(birds.graph), 2), _STEPS_PER_FRAME
    starts, velocities = 3 * rng.random(shape), 0.7 * rng.standard_normal(shape)
    runs = simulate_inertial(
        birds.drift, starts, velocities, fine * n_steps, dt / fine, sigma=0.1, random_state=rng
    )[:, ::fine]
    return runs + noise * rng.standard_normal(runs.shape)
