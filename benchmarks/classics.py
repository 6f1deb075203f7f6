"""Textbook systems: the ones that a newcomer simulates in ten lines, and so tries first.

A seed draws the graph, the sizes and the starts, so that no single instance can be tuned for.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.integrators import (
    diffuse,
    solve,
    solve_inertial,
)
from benchmarks.motion import accelerations, integrate, propulsion
from benchmarks.parts import (
    all_pairs,
    linear,
    one_law,
    sparse_graph,
    star,
)
from benchmarks.scenarios import Case, attraction
from hetips import System
from hetips.core.examples import Kernel
from hetips.core.support.arrays import Floats


def consensus(seed: int, kernel: Kernel = linear, ring: bool = False) -> Case:
    rng = np.random.default_rng(seed)
    n_agents = rng.integers(9, 15)
    system = one_law(sparse_graph(rng, n_agents, 2 if ring else 3, symmetric=ring), kernel)
    starts = rng.standard_normal((5, n_agents, 2))
    return Case(system, solve(lambda _, x: system.drift(x), starts, 30, 0.1), 0.1)


def many_springs(seed: int, n_agents: int = 50, degree: float = 5) -> Case:
    """Linear springs, with five frames to the period of the fastest mode."""
    rng = np.random.default_rng(seed)
    graph = sparse_graph(rng, n_agents, degree, symmetric=True)
    fastest = np.sqrt(np.linalg.eigvalsh(np.diag(graph.sum(axis=1)) - graph)[-1])
    system, dt = one_law(graph, linear), 2 * np.pi / fastest / 5
    x, v = rng.standard_normal((2, 10, n_agents, 2))
    return Case(system, solve_inertial(system, x, v, 20, dt), dt, {"order": 2})


def chain_of_masses(seed: int) -> Case:
    """Springs with a rest length, between neighbours on a line."""
    rng = np.random.default_rng(seed)
    n_agents = rng.integers(5, 10)
    links = np.diag(rng.uniform(1, 2, n_agents - 1), 1)
    system = one_law(links + links.T, lambda r: r - 1)
    x, v = 0.1 * rng.standard_normal((2, 1, n_agents, 1))
    runs = solve_inertial(system, x + np.arange(n_agents)[:, None], v, 600, 0.1)
    return Case(system, runs, 0.1, {"order": 2})


def pursuit(seed: int) -> Case:
    """Each of three or four is drawn to the next, round a cycle."""
    rng = np.random.default_rng(seed)
    n_agents = rng.integers(3, 5)
    system = one_law(np.roll(np.eye(n_agents), 1, axis=1), linear)
    starts = rng.standard_normal((1, n_agents, 2))
    return Case(system, solve(lambda _, x: system.drift(x), starts, 60, 0.05), 0.05)


def noisy_planets(seed: int) -> Case:
    """Three weightless planets on ellipses round a sun that does not move."""
    rng = np.random.default_rng(seed)
    system = one_law(1.0 * (star(rng, 4) > 0), lambda r: r**-2.0)
    radii = np.array([1, 1.6, 2.5]) * rng.uniform(0.9, 1.1, 3)
    places = radii * np.exp(2j * np.pi * rng.random(3))
    speeds = 1j * places * radii**-1.5 * rng.uniform(0.9, 1.0, 3)
    x, v = (np.append(0, z).view(float).reshape(1, 4, 2) for z in (places, speeds))
    runs = solve_inertial(system, x, v, 2000, 0.03)
    return Case(system, runs + 1e-4 * rng.standard_normal(runs.shape), 0.03, {"order": 2})


def one_leader(seed: int) -> Case:
    """The leader takes a random walk, and all the others are drawn to it."""
    rng = np.random.default_rng(seed)
    n_agents = rng.integers(9, 14)
    system = one_law(1.0 * (star(rng, n_agents) > 0), linear)
    sigma = np.where(np.arange(n_agents) == 0, 1.0, 0.05)[:, None]
    starts = rng.standard_normal((1, n_agents, 2))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 500, 0.1, sigma), 0.1)


def led(
    rng: np.random.Generator,
    system: System,
    course: Callable[[float], Floats],
    n_steps: int,
    sigma: float,
) -> Case:
    """Agent 0 answers to nobody, and has the velocity that ``course`` gives at each time."""
    first = np.eye(len(system.graph))[:, :1]
    starts = 2 * rng.standard_normal((1, len(first), 2))
    runs = diffuse(
        rng, lambda t, x: system.drift(x) + first * course(t), starts, n_steps, 0.1, sigma
    )
    return Case(system, runs, 0.1)


def marching_leader(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system, heading = one_law(star(rng, 6), linear), rng.uniform(0, 2 * np.pi)
    return led(rng, system, lambda _: np.array([np.cos(heading), np.sin(heading)]), 200, 0.02)


def chase(seed: int) -> Case:
    """The leader draws a figure of eight, and each of three is drawn to the one before it."""
    rng = np.random.default_rng(seed)
    system, pace = one_law(np.diag(rng.uniform(1, 2, 3), -1), linear), rng.uniform(0.4, 0.6)
    return led(rng, system, lambda t: 2 * np.cos(pace * t * np.array([1, 2])), 300, 0.0)


def kuramoto(seed: int) -> Case:
    """Phases that are not wrapped, each with its own frequency, and too weakly coupled to lock."""
    rng = np.random.default_rng(seed)
    system = one_law(0.25 * sparse_graph(rng, 8, 2.5, symmetric=True), np.sin)
    frequencies, starts = rng.uniform(0.5, 3, (8, 1)), rng.uniform(0, 2 * np.pi, (1, 8, 1))
    runs = diffuse(rng, lambda _, x: frequencies + system.drift(x), starts, 2000, 0.05, 0.05)
    return Case(system, runs, 0.05)


def all_align(seed: int, motor: bool = False) -> Case:
    """Cucker and Smale's birds. With a ``motor`` and cohesion they are boids, in one long run."""
    rng = np.random.default_rng(seed)
    n_agents, (n_runs, n_steps) = rng.integers(8, 13), (1, 1000) if motor else (5, 100)
    system = one_law(all_pairs(n_agents), (lambda r: r - 1) if motor else np.zeros_like)

    def force(x: Floats, v: Floats) -> Floats:
        return motor * propulsion(x, v) + accelerations(system, [lambda r: 1 / (1 + r**2)], x, v)

    x, v = rng.standard_normal((2, n_runs, n_agents, 2))
    runs = integrate(rng, force, 1.5 * x, v, n_steps, 0.05, 0.2 if motor else 0.02)
    return Case(system, runs, 0.05, {"order": 2})


def aggregation(seed: int) -> Case:
    """All pairs attract from afar and repel from near, by one law."""
    rng = np.random.default_rng(seed)
    system = one_law(all_pairs(rng.integers(10, 16)), lambda r: 2 * np.tanh(2 * (r - 1)))
    starts = 1.5 * rng.standard_normal((5, len(system.graph), 2))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 100, 0.05, 0.05), 0.05)


def logistic_strangers(seed: int) -> Case:
    """Every coordinate grows along a logistic curve of its own: there is nothing to find."""
    rng = np.random.default_rng(seed)
    starts, rates, sizes = rng.uniform([0.02, 0.4, 0.5], [0.2, 1.2, 1.5], (6, 2, 3)).transpose(
        2, 0, 1
    )
    run = sizes / (1 + (sizes / starts - 1) * np.exp(-rates * 0.1 * np.arange(101)[:, None, None]))
    return Case(one_law(np.zeros((6, 6)), linear), run[None], 0.1)


def symmetric_stimulus(seed: int, **options: object) -> Case:
    """A symmetric graph, under a common push that is far stronger than the pair forces."""
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 10, 2.5, symmetric=True), attraction)
    starts, (speeds, phases) = rng.standard_normal((1, 10, 2)), rng.uniform(0.2, 3, (2, 6, 2))

    def rate(t: float, x: Floats) -> Floats:
        return 2 * system.drift(x) + 2 * np.sin(speeds * t + phases).sum(axis=0)

    return Case(system, diffuse(rng, rate, starts, 4000, 0.05, 0.4), 0.05, options)


CLASSICS: dict[str, Callable[[int], Case]] = {
    "consensus": consensus,
    "consensus with tanh coupling": partial(consensus, kernel=np.tanh),
    "diffusion on a ring": partial(consensus, ring=True),
    "many springs": many_springs,
    "chain of masses": chain_of_masses,
    "pursuit": pursuit,
    "noisy planets": noisy_planets,
    "one leader": one_leader,
    "marching leader": marching_leader,
    "chase": chase,
    "Kuramoto": kuramoto,
    "Cucker-Smale": all_align,
    "boids": partial(all_align, motor=True),
    "aggregation": aggregation,
    "logistic strangers": logistic_strangers,
    "symmetric stimulus": symmetric_stimulus,
    "symmetric stimulus, symmetric fit": partial(symmetric_stimulus, symmetric=True),
    "symmetric stimulus, fit with epochs": partial(symmetric_stimulus, epochs="runs"),
}
