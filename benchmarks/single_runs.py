"""Textbook systems in a single run. It holds few numbers, so many accounts fit it closely."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.classics import led
from benchmarks.integrators import diffuse, solve, solve_inertial
from benchmarks.motion import accelerations
from benchmarks.parts import all_pairs, linear, one_law, sparse_graph, star
from benchmarks.scenarios import Case, swarm
from hetips.core.support.arrays import Floats

_INERTIA = {"order": 2}


def soft_springs(seed: int) -> Case:
    """Linear springs, whose ends pass far closer between frames than in any."""
    rng = np.random.default_rng(seed)
    system = one_law(0.1 * sparse_graph(rng, 6, 2.4, symmetric=True), linear)
    x, v = 0.5 * rng.standard_normal((2, 1, 6, 2))
    return Case(system, solve_inertial(system, x, v, 100, 0.1), 0.1, _INERTIA)


def equal_chain(seed: int, inertia: bool) -> Case:
    """Equal springs between neighbours on a line; without inertia, Rouse's polymer."""
    rng = np.random.default_rng(seed)
    count = rng.integers(12, 20)
    system = one_law(np.eye(count, k=1) + np.eye(count, k=-1), lambda r: r - 1)
    x, v = 0.1 * rng.standard_normal((2, 1, count, 1))
    x += np.arange(count)[:, None]
    if inertia:
        return Case(system, solve_inertial(system, x, v, 600, 0.1), 0.1, _INERTIA)
    return Case(system, diffuse(rng, lambda _, y: system.drift(y), x, 2000, 0.05, 0.05), 0.05)


def many_alike(seed: int, sigma: float) -> Case:
    """A cloud that gathers. Each agent feels a mean field, which a trap can imitate."""
    rng = np.random.default_rng(seed)
    system = one_law(all_pairs(rng.integers(40, 71) if sigma else 25), lambda r: np.tanh(r - 1))
    starts = rng.standard_normal((1, len(system.graph), 2))
    if sigma:
        return Case(
            system, diffuse(rng, lambda _, x: system.drift(x), starts, 100, 0.05, sigma), 0.05
        )
    return Case(system, solve(lambda _, x: system.drift(x), starts, 100, 0.05), 0.05)


def exact_alignment(seed: int) -> Case:
    """Cucker and Smale's birds without noise, whose tracks the first order can imitate."""
    rng = np.random.default_rng(seed)
    system = one_law(all_pairs(10), np.zeros_like)

    def rate(_: float, state: Floats) -> Floats:
        x, v = np.split(state, 2, axis=-1)
        return np.concatenate([v, accelerations(system, [lambda r: 1 / (1 + r)], x, v)], axis=-1)

    return Case(
        system, solve(rate, rng.standard_normal((1, 10, 4)), 150, 0.05)[..., :2], 0.05, _INERTIA
    )


def phases_that_lock(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system, frequencies = one_law(2 * all_pairs(10), np.sin), rng.normal(0, 0.3, (10, 1))
    starts = rng.uniform(0, 2 * np.pi, (1, 10, 1))
    return Case(system, solve(lambda _, x: frequencies + system.drift(x), starts, 200, 0.05), 0.05)


def exact_march(seed: int) -> Case:
    """A leader goes straight on, without noise. A field for each follower fits that exactly too."""
    rng = np.random.default_rng(seed)
    return led(rng, one_law(star(rng, 6), linear), lambda _: np.array([1, 0.5]), 60, 0.0)


def many_followers(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(star(rng, 25), np.tanh)
    return led(rng, system, lambda t: 0.7 * np.cos(t * np.array([0.3, 0.7]) + [0, 1]), 600, 0.05)


SINGLE_RUNS: dict[str, Callable[[int], Case]] = {
    "soft springs": soft_springs,
    "a long chain": partial(equal_chain, inertia=True),
    "a polymer on a line": partial(equal_chain, inertia=False),
    "many alike": partial(many_alike, sigma=0.02),
    "many alike without noise": partial(many_alike, sigma=0.0),
    "alignment without noise": exact_alignment,
    "phases that lock": phases_that_lock,
    "a march without noise": exact_march,
    "many followers": many_followers,
    "a small swarm and its predator": partial(swarm, n_prey=6, n_runs=1, n_steps=100),
}
