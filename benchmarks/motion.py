"""Systems that the paper's equation leaves out: surroundings, and inertia.

All are integrated here, in steps finer than the frames, and share no code with the estimator.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from benchmarks.scenarios import Case, attraction, repulsion
from hetips import FunctionBasis, System
from hetips.core.examples import Kernel, random_graph, random_types
from hetips.core.support.arrays import Floats

Field = Callable[[Floats], Floats]
OwnForce = Callable[[Floats, Floats], Floats]
_SUBSTEPS = 10


def random_system(
    rng: np.random.Generator, kernels: Sequence[Kernel], n_agents: int, floor: float = 0.25
) -> System:
    """A sparse graph with these kernels; with none, no edges."""
    if not kernels:
        nothing = np.zeros((n_agents, n_agents))
        return System(nothing, nothing, np.zeros((1, 0)), FunctionBasis([attraction]))
    graph = random_graph(n_agents, floor, rng)
    types = random_types(graph, len(kernels), rng)
    return System(graph, types, np.eye(len(kernels)), FunctionBasis(kernels))


def fields(rng: np.random.Generator, n_agents: int) -> dict[str, Field]:
    homes, drift = 3 * rng.random((n_agents, 2)), 0.5 * rng.standard_normal(2)
    return {
        "no surroundings": np.zeros_like,
        "a drift": lambda x: drift + 0 * x,
        "a trap": lambda x: 0.7 * (1.5 - x),
        "a flow": lambda x: np.sin(x) * np.cos(x[..., ::-1]) * [1, -1],
        "a home for each": lambda x: 0.7 * (homes - x),
    }


def surrounded(
    seed: int,
    surroundings: str,
    kernels: Sequence[Kernel] = (attraction, repulsion),
    n_runs: int = 20,
    n_steps: int = 20,
    sigma: float = 0.03,
    dt: float = 0.05,
) -> Case:
    """Ten agents of first order."""
    rng = np.random.default_rng(seed)
    system, field = random_system(rng, kernels, 10), fields(rng, 10)[surroundings]
    frames, h = [x := 3 * rng.random((n_runs, 10, 2))], dt / _SUBSTEPS
    for _ in range(n_steps):
        for _ in range(_SUBSTEPS):
            noise = sigma * np.sqrt(h) * rng.standard_normal(x.shape)
            x = x + h * (system.drift(x) + field(x)) + noise
        frames.append(x)
    return Case(system, np.stack(frames, axis=1), dt)


@dataclass(frozen=True)
class InertialCase(Case):
    """``system`` holds the pulls."""

    alignments: Sequence[Kernel] = ()


def accelerations(system: System, alignments: Sequence[Kernel], x: Floats, v: Floats) -> Floats:
    total = system.drift(x)
    for label, rate in enumerate(alignments, start=1):
        i, j = np.nonzero(system.types == label)
        weights = system.graph[i, j] * rate(np.linalg.norm(x[:, j] - x[:, i], axis=-1))
        total += (i == np.arange(x.shape[1])[:, None]) @ (weights[..., None] * (v[:, j] - v[:, i]))
    return total


def integrate(
    rng: np.random.Generator,
    force: OwnForce,
    x: Floats,
    v: Floats,
    n_steps: int,
    dt: float,
    sigma: float,
    noise: float = 0.0,
) -> Floats:
    """Runs (runs, frames, N, d), with ``sigma`` on the velocities and ``noise`` on the record."""
    frames, h = [x], dt / _SUBSTEPS
    for _ in range(n_steps):
        for _ in range(_SUBSTEPS):
            v = v + h * force(x, v) + sigma * np.sqrt(h) * rng.standard_normal(x.shape)
            x = x + h * v
        frames.append(x)
    runs = np.stack(frames, axis=1)
    return runs + noise * rng.standard_normal(runs.shape)


def inertial(
    seed: int,
    pulls: Sequence[Kernel],
    own: OwnForce,
    alignments: Sequence[Kernel] = (),
    n_agents: int = 10,
    n_runs: int = 10,
    n_steps: int = 100,
    dt: float = 0.05,
    sigma: float = 0.05,
    noise: float = 0.0,
    side: float = 3.0,
) -> InertialCase:
    rng = np.random.default_rng(seed)
    system, shape = random_system(rng, pulls, n_agents), (n_runs, n_agents, 2)
    x, v = side * (rng.random(shape) - 0.5), 0.7 * rng.standard_normal(shape)

    def force(x: Floats, v: Floats) -> Floats:
        return own(x, v) + accelerations(system, alignments, x, v)

    runs = integrate(rng, force, x, v, n_steps, dt, sigma, noise)
    options: dict[str, Any] = {"order": 2}
    return InertialCase(system, runs, dt, options, alignments)


def friction(x: Floats, v: Floats) -> Floats:
    return -0.5 * v


def propulsion(x: Floats, v: Floats) -> Floats:
    return v * (1 - np.sum(v**2, axis=-1, keepdims=True))


def round_tank(x: Floats, v: Floats) -> Floats:
    r = np.linalg.norm(x, axis=-1, keepdims=True)
    return propulsion(x, v) - 10 * np.maximum(r - 2, 0) ** 2 * x / r


def square_tank(x: Floats, v: Floats) -> Floats:
    return propulsion(x, v) - 20 * np.maximum(np.abs(x) - 2, 0) * np.sign(x)


springs = partial(inertial, pulls=[lambda r: r - 1, repulsion], own=friction)
flock = partial(
    inertial,
    pulls=[np.zeros_like, attraction],
    alignments=[lambda r: 1.5 / (1 + r**2), np.zeros_like],
    own=propulsion,
    n_agents=12,
    sigma=0.1,
)
_swimmers = partial(inertial, pulls=[], n_runs=2, n_steps=1000, sigma=0.3)
_SURROUNDINGS = "a drift", "a trap", "a flow", "a home for each"

SURROUNDED: dict[str, Callable[[int], Case]] = {
    "no surroundings": partial(surrounded, surroundings="no surroundings"),
    **{name: partial(surrounded, surroundings=name) for name in _SURROUNDINGS},
    **{
        f"{name}, no interaction": partial(surrounded, surroundings=name, kernels=())
        for name in _SURROUNDINGS
    },
}
INERTIAL: dict[str, Callable[[int], Case]] = {
    "damped springs and repulsions": springs,
    # A second difference of this noise is 5 times the acceleration.
    "the same, noisy positions": partial(springs, noise=0.004),
    "a flock that aligns and attracts": flock,
    "swimmers in a round tank": partial(_swimmers, own=round_tank),
    "swimmers in a square tank": partial(_swimmers, own=square_tank),
}


def oscillators(seed: int, noise: float = 0.0) -> Case:
    """Two agents that ignore each other, with stiffness 1 and friction 0.5, driven by noise."""
    return inertial(
        seed, [], lambda x, v: -x - 0.5 * v, (), 2, 20, 2000, dt=0.1, sigma=1, noise=noise
    )
