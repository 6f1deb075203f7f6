"""Simple systems as they are run at a first try: for too long, too stiff, or pushed from outside.

Of each system only the types are the truth.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.integrators import (
    as_ode,
    by_odeint,
    by_solve_ivp,
    diffuse,
    euler,
    inertial_euler,
    solve,
)
from benchmarks.parts import align, everyone, linear, mutual, nobody, one_law, sparse_graph, waves
from benchmarks.scenarios import Case
from hetips import System
from hetips.core.support.arrays import Floats

_INERTIA = {"order": 2}


def run_to_rest(seed: int, wind: float = 0.0) -> Case:
    """Consensus is reached in the first tenth of each run. A ``wind`` then carries the group on."""
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 8, 3, symmetric=True), linear)
    x = rng.standard_normal((4, 8, 2))
    return Case(system, by_odeint(lambda t, x: system.drift(x) + wind, x, 1000, 0.1), 0.1)


def headwinds(seed: int) -> Case:
    """Noisy consensus, in which each agent has a strong drift of its own."""
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 8, 3), np.tanh)
    wind, x = [3, 0] + 0.3 * rng.standard_normal((8, 2)), 2 * rng.standard_normal((10, 8, 2))
    return Case(system, diffuse(rng, lambda t, x: system.drift(x) + wind, x, 100, 0.05, 0.05), 0.05)


def gale(seed: int) -> Case:
    """Consensus without noise, in one wind that is far faster than the agents."""
    rng = np.random.default_rng(seed)
    system, x = one_law(sparse_graph(rng, 8, 3), linear), 2 * rng.standard_normal((3, 8, 2))
    wind = np.array([5, 1])
    return Case(system, by_odeint(lambda t, x: system.drift(x) + wind, x, 200, 0.05), 0.05)


def decay(seed: int) -> Case:
    """Each agent relaxes to the origin at one rate, and none acts on another."""
    x = np.random.default_rng(seed).standard_normal((5, 6, 2))
    return Case(nobody(6), solve(lambda t, x: -x, x, 60, 0.05), 0.05)


def confidence(seed: int) -> Case:
    """Hegselmann and Krause's opinions, which freeze in clusters. Euler steps without noise."""
    rng = np.random.default_rng(seed)
    system = one_law(everyone(8) / 8, lambda r: r * (r < 1))
    x = rng.uniform(0, 5, (20, 8, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 200, 0.1), 0.1)


def led_consensus(seed: int, order: int = 1) -> Case:
    """A leader weaves as it likes, and two of a group that keeps together follow it. No noise."""
    rng = np.random.default_rng(seed)
    graph = np.pad(sparse_graph(rng, 6, 3, symmetric=True), (1, 0))
    graph[1:3, 0] = 1
    system, first, course = one_law(graph, linear), np.eye(7)[:, :1], waves(rng, 0.2, 1, (2,))
    x = 2 * rng.standard_normal((3, 7, 2))

    def rate(t: float, x: Floats) -> Floats:
        return system.drift(x) + first * course(t)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return rate(t, x) + 0.8 * align(graph, v) - first * v

    if order == 1:
        return Case(system, euler(rng, rate, x, 1000, 0.05, substeps=10), 0.05)
    return Case(system, inertial_euler(rng, force, x, 0 * x, 1000, 0.05, 0, 5), 0.05, _INERTIA)


def _chain(rng: np.random.Generator, n: int, stiffness: float) -> tuple[System, Floats]:
    """Springs of unit length between masses on a line, and one start near their places of rest."""
    graph = stiffness * mutual(rng, np.eye(n, k=1), 0.8, 1.2)
    x = np.arange(n)[:, None] + 0.1 * rng.standard_normal((1, n, 1))
    return one_law(graph, lambda r: r - 1), x


def stiff_chain(seed: int) -> Case:
    """A period of the stiffest spring takes ten frames, and the whole chain slides along."""
    rng = np.random.default_rng(seed)
    system, x = _chain(rng, 8, 40.0)
    runs = as_ode(by_solve_ivp, lambda t, x, v: system.drift(x), x, np.ones_like(x), 600, 0.05)
    return Case(system, runs, 0.05, _INERTIA)


def driven_chain(seed: int, pace: float = 0.7, push: float = 0.1) -> Case:
    """A force that was not recorded shakes the first mass of a lightly damped chain."""
    rng = np.random.default_rng(seed)
    (system, x), first = _chain(rng, 6, 2.0), np.eye(6)[:, :1]

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) - 0.05 * v + push * first * np.sin(pace * t)

    return Case(system, as_ode(by_odeint, force, x, 0 * x, 800, 0.05), 0.05, _INERTIA)


FIRST_TRIES: dict[str, Callable[[int], Case]] = {
    "run to rest": run_to_rest,
    "run to a steady drift": partial(run_to_rest, wind=0.2),
    "headwinds": headwinds,
    "gale": gale,
    "decay": decay,
    "opinions that freeze": confidence,
    "led consensus": led_consensus,
    "led flock": partial(led_consensus, order=2),
    "stiff chain": stiff_chain,
    "driven chain": driven_chain,
    "hard driven chain": partial(driven_chain, pace=2.0, push=0.5),
}
