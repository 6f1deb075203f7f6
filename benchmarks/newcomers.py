"""Textbook systems as a physicist, a biologist or a control engineer would simulate them.

They are written without regard to how the estimator works, and integrated in the ways that people
really use. A seed draws the graph, the sizes and the starts. Of each system only the types are the
truth: own motion and alignment are in the runs alone.
"""

from collections.abc import Callable

import numpy as np

from benchmarks.integrators import (
    as_ode,
    blur,
    by_odeint,
    by_solve_ivp,
    euler,
    inertial_euler,
    rk4,
    verlet,
)
from benchmarks.parts import (
    align,
    both_ways,
    communities,
    everyone,
    lattice,
    linear,
    nobody,
    one_law,
    ring,
    sparse_graph,
    two_laws,
)
from benchmarks.scenarios import Case
from hetips.core.examples import Kernel
from hetips.core.support.arrays import Floats


def fput_chain(seed: int) -> Case:
    """Fermi, Pasta, Ulam and Tsingou's stiffening springs, with free ends. Verlet, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 21))
    system = one_law(both_ways(np.eye(n, k=1)), lambda r: (r - 2) + (r - 2) ** 3)
    x, v = 2.0 * np.arange(n)[None, :, None], 0.4 * rng.standard_normal((1, n, 1))
    return Case(system, verlet(system.drift, x, v - v.mean(), 1500, 0.1, 5), 0.1, {"order": 2})


def binary_star(seed: int) -> Case:
    """Two unequal stars on an eccentric, tilted orbit. odeint, with measurement noise."""
    rng = np.random.default_rng(seed)
    masses = rng.uniform(0.5, 1.5, 2)
    system = one_law(everyone(2) * masses, lambda r: r**-2.0)
    axes = np.linalg.qr(rng.standard_normal((3, 3)))[0]
    shares = np.array([masses[1], -masses[0]])[None, :, None] / masses.sum()
    speed = rng.uniform(0.65, 0.85) * np.sqrt(masses.sum() / 2)
    x, v = 2 * shares * axes[0], speed * shares * axes[1]
    runs = as_ode(by_odeint, lambda t, x, v: system.drift(x), x, v, 800, 0.04)
    return Case(system, blur(rng, runs, 1e-4), 0.04, {"order": 2})


def trapped_ions(seed: int) -> Case:
    """Warm ions repel by Coulomb's law in a harmonic trap. Langevin, in semi-implicit substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    system = one_law(everyone(n), lambda r: -(r**-2.0))
    x = np.concatenate([lattice(rng, 1, n, 1.3), rng.normal(0, 0.7, (1, n, 1))], axis=-1)
    v = 0.5 * rng.standard_normal(x.shape)
    runs = inertial_euler(
        rng, lambda t, x, v: system.drift(x) - x - 0.02 * v, x, v, 2000, 0.05, 0.1, substeps=5
    )
    return Case(system, runs, 0.05, {"order": 2})


def milling_swarm(seed: int) -> Case:
    """D'Orsogna's self-propelled particles with a Morse force between all. RK4, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(14, 23))
    system = one_law(everyone(n), lambda r: 0.5 * np.exp(-r / 2) - 2 * np.exp(-r / 0.5))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return (1 - 0.5 * (v**2).sum(axis=-1, keepdims=True)) * v + system.drift(x)

    x, v = lattice(rng, 2, n, 0.9), 0.5 * rng.standard_normal((2, n, 2))
    return Case(system, as_ode(rk4, force, x, v, 400, 0.05), 0.05, {"order": 2})


def platoon(seed: int) -> Case:
    """Cars keep their gap to the one ahead, behind a leader of varying speed. Noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    system = one_law(np.diag(rng.uniform(0.8, 1.2, n - 1), -1), lambda r: 0.4 * (r - 20))
    paces, phases = rng.uniform([0.15, 0.4, 0.9], [0.3, 0.7, 1.3]), rng.uniform(0, 2 * np.pi, 3)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        a = system.drift(x) + align(system.graph, v)
        a[:, 0] = 0.4 * np.sin(paces * t + phases).sum()
        return a

    x, v = -np.cumsum(rng.uniform(15, 25, (1, n, 1)), axis=1), rng.normal(15, 1, (1, n, 1))
    runs = inertial_euler(rng, force, x, v, 1200, 0.1, 0.1, semi_implicit=False)
    return Case(system, runs, 0.1, {"order": 2})


def drones(seed: int) -> Case:
    """Double integrators meet over a directed graph. solve_ivp, with motion-capture noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))
    system = one_law(sparse_graph(rng, n, 2.2), linear)
    x, v = rng.uniform(-5, 5, (6, n, 3)), rng.standard_normal((6, n, 3))
    runs = as_ode(
        by_solve_ivp, lambda t, x, v: system.drift(x) + 1.5 * align(system.graph, v), x, v, 80, 0.1
    )
    return Case(system, blur(rng, runs, 1e-3), 0.1, {"order": 2})


def ring_polymer(seed: int) -> Case:
    """A closed chain of beads whose bonds are short and long in turn. Langevin, in substeps."""
    rng = np.random.default_rng(seed)
    n = 2 * int(rng.integers(4, 9))
    even = np.arange(n)[:, None] % 2 == 0
    short, long = both_ways(ring(n) * even), both_ways(ring(n) * ~even)
    system = two_laws(short, long, [lambda r: 10 * (r - 1), lambda r: 5 * (r - 2)])
    angles = 2 * np.pi * np.arange(n) / n
    circle = 1.5 * n / (2 * np.pi) * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)
    x, v = circle + rng.normal(0, 0.2, (1, n, 3)), rng.normal(0, 0.5, (1, n, 3))
    runs = inertial_euler(
        rng, lambda t, x, v: system.drift(x) - 0.5 * v, x, v, 1500, 0.05, 0.5, substeps=5
    )
    return Case(system, runs, 0.05, {"order": 2})


def charges(seed: int) -> Case:
    """Like charges repel and unlike ones attract, with softening, in a bowl. Verlet, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    charge = rng.permutation((-1.0) ** np.arange(n))
    like = np.outer(charge, charge) > 0

    def coulomb(r: Floats) -> Floats:
        return r / (r**2 + 0.25) ** 1.5

    system = two_laws(everyone(n) * ~like, everyone(n) * like, [coulomb, lambda r: -coulomb(r)])
    x, v = rng.standard_normal((2, 10, n, 2))
    runs = verlet(lambda x: system.drift(x) - 0.2 * x, x, 0.5 * v, 100, 0.05, 10)
    return Case(system, runs, 0.05, {"order": 2})


def power_grid(seed: int) -> Case:
    """Swing equations of generators and loads, after several disturbances. odeint, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 13))
    system = one_law(3 * sparse_graph(rng, n, 2.8, symmetric=True), np.sin)
    power = rng.uniform(-1, 1, (n, 1))
    power -= power.mean()
    x, v = 0.6 * rng.standard_normal((2, 4, n, 1))
    runs = as_ode(by_odeint, lambda t, x, v: power - 0.3 * v + system.drift(x), x, v, 200, 0.05)
    return Case(system, runs, 0.05, {"order": 2})


def two_schools(seed: int) -> Case:
    """Self-propelled fish keep near, and align with, friends in two schools. Noisy steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 17))
    system = one_law(communities(rng, n), lambda r: np.tanh(r - 1.5))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        r = np.linalg.norm(x[:, :, None] - x[:, None], axis=-1)
        motor = (1 - (v**2).sum(axis=-1, keepdims=True)) * v
        return motor + system.drift(x) + align(0.5 * system.graph * np.exp(-r / 3), v)

    x, v = rng.uniform(-3, 3, (4, n, 2)), rng.normal(0, 0.7, (4, n, 2))
    return Case(system, inertial_euler(rng, force, x, v, 500, 0.05, 0.15), 0.05, {"order": 2})


def thrown_balls(seed: int) -> Case:
    """Balls fly under gravity and air drag, each by itself. solve_ivp, with measurement noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 11))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return np.array([0, 0, -9.81]) - 0.02 * np.linalg.norm(v, axis=-1, keepdims=True) * v

    x = rng.uniform([-5, -5, 1], [5, 5, 2], (3, n, 3))
    v = rng.uniform([-8, -8, 12], [8, 8, 20], (3, n, 3))
    runs = as_ode(by_solve_ivp, force, x, v, 50, 0.04)
    return Case(nobody(n), blur(rng, runs, 2e-3), 0.04, {"order": 2})


def pendulums(seed: int) -> Case:
    """The angles of damped pendulums of different lengths, not coupled. RK4, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 9))
    lengths = rng.uniform(0.5, 2, (n, 1))
    x = rng.uniform(0.4, 2, (1, n, 1)) * rng.choice([-1, 1], (1, n, 1))
    runs = as_ode(rk4, lambda t, x, v: -9.81 / lengths * np.sin(x) - 0.1 * v, x, 0 * x, 1000, 0.02)
    return Case(nobody(n), runs, 0.02, {"order": 2})


def opinions(seed: int) -> Case:
    """Two circles of friends, who heed distant opinions less, debate many topics. Noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 19))
    system = one_law(communities(rng, n), lambda r: r * np.exp(-(r**2) / 2))
    x = rng.uniform(-1.5, 1.5, (20, n, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 50, 0.1, 0.03), 0.1)


def sensors(seed: int) -> Case:
    """Sensors average their readings with the three nearest, in discrete time, with no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(30, 41))
    places = rng.random((n, 2))
    ranks = np.linalg.norm(places[:, None] - places, axis=-1).argsort().argsort()
    system = one_law(both_ways(everyone(n) * (ranks <= 3)), linear)
    x = rng.normal(20, 3, (25, n, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 50, 0.05), 0.05)


def friends_and_foes(seed: int) -> Case:
    """In a bowl, animals seek some of the others and shun some. Noisy Euler, in substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 14))
    graph = sparse_graph(rng, n, 3)
    foes = np.zeros((n, n))
    edges = rng.permutation(np.flatnonzero(graph))
    foes.flat[edges[: len(edges) // 3]] = 1
    kernels: list[Kernel] = [lambda r: 2 * r / (1 + r), lambda r: -2 * np.exp(-r / 2)]
    system = two_laws(graph * (1 - foes), graph * foes, kernels)
    x = rng.uniform(-3, 3, (8, n, 2))
    runs = euler(rng, lambda t, x: system.drift(x) - 0.2 * x, x, 150, 0.05, 0.15, substeps=5)
    return Case(system, runs, 0.05)


def robot_tree(seed: int) -> Case:
    """Robots of bounded speed follow their parents, and the root circles. RK4, noisy tracking."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 13))
    graph = np.zeros((n, n))
    graph[np.arange(1, n), rng.integers(np.arange(1, n))] = rng.uniform(1, 2, n - 1)
    system, pace = one_law(graph, np.tanh), rng.uniform(0.3, 0.5)

    def rate(t: float, x: Floats) -> Floats:
        v = system.drift(x)
        v[:, 0] = 0.7 * np.cos(pace * t), 0.7 * np.sin(pace * t)
        return v

    runs = rk4(rate, rng.uniform(-4, 4, (4, n, 2)), 150, 0.1)
    return Case(system, blur(rng, runs, 5e-3), 0.1)


def sheepdog(seed: int) -> Case:
    """A dog runs round sheep, who flee from it and keep near a friend or two. Noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    friends, dog = np.zeros((2, n, n))
    friends[1:, 1:], dog[1:, 0] = sparse_graph(rng, n - 1, 1.7), 1
    system = two_laws(friends, dog, [lambda r: 0.6 * (r - 1), lambda r: -2 / (1 + r)])
    pace = rng.uniform(0.6, 1.0)

    def rate(t: float, x: Floats) -> Floats:
        v = system.drift(x)
        v[:, 0] = -4 * pace * np.sin(pace * t), 4 * pace * np.cos(pace * t)
        return v

    x = rng.uniform(-3, 3, (5, n, 2))
    x[:, 0] = 4, 0
    return Case(system, euler(rng, rate, x, 300, 0.05, 0.1), 0.05)


def fireflies(seed: int) -> Case:
    """Unwrapped phases on a ring, each coupled to two on either side, fall in step. odeint."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(9, 15))
    system = one_law(0.4 * both_ways(ring(n) + ring(n) @ ring(n)), np.sin)
    frequencies, x = rng.normal(2, 0.3, (n, 1)), rng.uniform(0, 2 * np.pi, (8, n, 1))
    return Case(system, by_odeint(lambda t, x: frequencies + system.drift(x), x, 100, 0.1), 0.1)


def formation(seed: int) -> Case:
    """Robots in a strip of triangles descend the error of squared distances. solve_ivp."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    system = one_law(both_ways(np.eye(n, k=1) + np.eye(n, k=2)), lambda r: 0.1 * r * (r**2 - 4))
    x = rng.uniform(-2, 2, (4, n, 2))
    return Case(system, by_solve_ivp(lambda t, x: system.drift(x), x, 120, 0.05), 0.05)


def colloids(seed: int) -> Case:
    """Screened charges spread in a trap. Brownian substeps, with measurement noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))
    system = one_law(everyone(n), lambda r: -2 * np.exp(-r / 2) / r)
    x = lattice(rng, 12, n, 0.9)
    runs = euler(rng, lambda t, x: system.drift(x) - 0.5 * x, x, 150, 0.02, 0.1, substeps=10)
    return Case(system, blur(rng, runs, 2e-3), 0.02)


def gathering_cells(seed: int) -> Case:
    """Cells all attract each other by a signal, and repel on contact. Plain Euler, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(15, 26))
    system = one_law(everyone(n) / n, lambda r: 3 * (r - 1) / (1 + r**2))
    x = rng.uniform(-3, 3, (3, n, 3))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 100, 0.1), 0.1)


def hub_and_spokes(seed: int) -> Case:
    """Brownian beads are tied to one hub, which they all pull back. Euler, in substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 10))
    graph = np.zeros((n, n))
    graph[1:, 0] = rng.uniform(1, 2, n - 1)
    system = one_law(both_ways(graph), lambda r: r - 1)
    x = rng.standard_normal((1, n, 3))
    runs = euler(rng, lambda t, x: system.drift(x), x, 2000, 0.05, 0.5, substeps=5)
    return Case(system, runs, 0.05)


def tweezers(seed: int) -> Case:
    """Brownian beads, each in its own trap of a row. Plain Euler, with measurement noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 10))
    centres, stiffness = np.arange(n)[:, None] * np.array([2.0, 0.0]), rng.uniform(1, 3, (n, 1))
    runs = euler(rng, lambda t, x: stiffness * (centres - x), centres[None], 2000, 0.02, 0.5)
    return Case(nobody(n), blur(rng, runs, 0.01), 0.02)


def tracers(seed: int) -> Case:
    """Passive tracers go round the eddies of a steady cellular flow. RK4, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 21))

    def rate(t: float, x: Floats) -> Floats:
        return np.sin(x) * np.cos(x[..., ::-1]) * np.array([1, -1])

    runs = rk4(rate, rng.uniform(0, 2 * np.pi, (1, n, 2)), 400, 0.05)
    return Case(nobody(n), runs, 0.05, {"order": None})


NEWCOMERS: dict[str, Callable[[int], Case]] = {
    "FPUT chain": fput_chain,
    "binary star": binary_star,
    "trapped ions": trapped_ions,
    "milling swarm": milling_swarm,
    "platoon": platoon,
    "drones": drones,
    "ring polymer": ring_polymer,
    "charges": charges,
    "power grid": power_grid,
    "two schools": two_schools,
    "thrown balls": thrown_balls,
    "pendulums": pendulums,
    "opinions": opinions,
    "sensors": sensors,
    "friends and foes": friends_and_foes,
    "robot tree": robot_tree,
    "sheepdog": sheepdog,
    "fireflies": fireflies,
    "formation": formation,
    "colloids": colloids,
    "gathering cells": gathering_cells,
    "hub and spokes": hub_and_spokes,
    "tweezers": tweezers,
    "tracers": tracers,
}
