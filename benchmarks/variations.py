"""Textbook systems as others would write them: other integrators, sizes, laws and leaders."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks import strangers
from benchmarks.classics import led
from benchmarks.integrators import diffuse, euler, inertial_euler, solve, solve_inertial
from benchmarks.motion import accelerations, integrate
from benchmarks.parts import all_pairs, linear, one_law, sparse_graph, star
from benchmarks.scenarios import Case, attraction
from hetips.core.examples import Kernel
from hetips.core.support.arrays import Floats

_INERTIA = {"order": 2}


def consensus(seed: int, scheme: str, kernel: Kernel = linear, dt: float = 0.1) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, rng.integers(6, 13), 3), kernel)
    x, times = rng.standard_normal((6, len(system.graph), 2)), dt * np.arange(26)
    if scheme == "Euler":
        count = rng.choice([1, 2, 4, 10])
        runs = euler(rng, lambda _, y: system.drift(y), x, len(times), dt, substeps=count)
    elif scheme == "rough":
        # SciPy's default tolerance is a thousandth.
        flat = solve_ivp(
            lambda _, y: system.drift(y.reshape(x.shape)).ravel(),
            (0, 25 * dt),
            x.ravel(),
            t_eval=times,
        )
        runs = flat.y.T.reshape(-1, *x.shape).swapaxes(0, 1)
    elif scheme == "diffusion":
        runs = diffuse(rng, lambda _, y: system.drift(y), x, 25, dt, 10 ** rng.uniform(-3, -1.7))
    else:
        runs = solve(lambda _, y: system.drift(y), x, 25, dt)
        runs += (scheme == "jitter") * 10 ** rng.uniform(-4, -2.7) * rng.standard_normal(runs.shape)
    return Case(system, runs, dt)


def springs(seed: int, scheme: str) -> Case:
    """Springs with a rest length and some friction, in one or a few finite steps a frame."""
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 8, 3, symmetric=True), lambda r: r - 1)
    (x, v), count = rng.standard_normal((2, 4, 8, 2)), rng.choice([1, 2, 5])
    solver = partial(inertial_euler, substeps=count, semi_implicit=scheme != "explicit")
    runs = solver(rng, lambda _, x, v: system.drift(x) - 0.3 * v, x, v, 81, 0.1)
    return Case(system, runs, 0.1, _INERTIA)


def hubs(seed: int) -> Case:
    """Linear springs on a graph that grew by preferential attachment, with 8 frames a period."""
    rng, graph = np.random.default_rng(seed), np.zeros((16, 16))
    graph[0, 1] = graph[1, 0] = 1
    for k in range(2, 16):
        ends = rng.choice(k, 2, replace=False, p=graph[:k].sum(axis=1) / graph.sum())
        graph[k, ends] = graph[ends, k] = 1
    dt = np.pi / 4 / np.sqrt(np.linalg.eigvalsh(np.diag(graph.sum(axis=1)) - graph)[-1])
    system, (x, v) = one_law(graph, linear), rng.standard_normal((2, 3, 16, 2))
    return Case(system, solve_inertial(system, x, v, 60, dt), dt, _INERTIA)


def morse_swarm(seed: int) -> Case:
    """D'Orsogna's self-propelled swarm."""
    rng = np.random.default_rng(seed)
    system = one_law(1 - np.eye(12), lambda r: 0.25 * np.exp(-r / 2) - 2 * np.exp(-2 * r))
    x, v = rng.standard_normal((2, 2, 12, 2))

    def force(x: Floats, v: Floats) -> Floats:
        return system.drift(x) + v * (1 - 0.5 * np.sum(v**2, axis=-1, keepdims=True))

    return Case(system, integrate(rng, force, x, v, 300, 0.05, 0.1 * (seed % 2)), 0.05, _INERTIA)


def flock_in_space(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(all_pairs(n_agents := rng.integers(15, 31)), lambda r: np.tanh(r - 1.5))
    x, v = rng.standard_normal((2, 3, n_agents, 3))
    force = partial(accelerations, system, [lambda r: 2 / (1 + r**2)])
    return Case(system, integrate(rng, force, x, v + 1, 120, 0.05, 0.05), 0.05, _INERTIA)


def cluster_of_stars(seed: int) -> Case:
    """Equal masses under softened gravity."""
    rng = np.random.default_rng(seed)
    system = one_law(1 - np.eye(5), lambda r: r / (r**2 + 0.25) ** 1.5)
    x, v = rng.standard_normal((2, 1, 5, 2))
    return Case(system, solve_inertial(system, x, 0.5 * v, 500, 0.04), 0.04, _INERTIA)


def all_attract(seed: int, kernel: Kernel, n_runs: int, dimension: int, sigma: float) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(all_pairs(rng.integers(8, 16)), kernel)
    starts = 1.5 * rng.standard_normal((n_runs, len(system.graph), dimension))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 60, 0.1, sigma), 0.1)


def phases(seed: int, everyone: bool, sigma: float) -> Case:
    """Kuramoto's model, with too little coupling to lock."""
    rng = np.random.default_rng(seed)
    graph = 0.5 * all_pairs(10) if everyone else 0.3 * sparse_graph(rng, 10, 3)
    system, frequencies = one_law(graph, np.sin), rng.normal(1, 1, (10, 1))
    starts = rng.uniform(0, 2 * np.pi, (2, 10, 1))
    runs = diffuse(rng, lambda _, x: frequencies + system.drift(x), starts, 500, 0.1, sigma)
    return Case(system, runs, 0.1)


def fading_waves(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 8, 2.5), lambda r: np.sin(5 * r) * np.exp(-r / 8))
    starts = 10 * rng.random((30, 8, 2))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 30, 0.05, 0.05), 0.05)


def constant_pursuit(seed: int) -> Case:
    """Bugs in a cycle, each at a constant speed."""
    rng = np.random.default_rng(seed)
    system = one_law(np.roll(np.eye(n_agents := rng.integers(4, 7)), 1, axis=1), np.ones_like)
    angles = 2 * np.pi * (np.arange(n_agents) + 0.4 * rng.random(n_agents)) / n_agents
    starts = (rng.uniform(4, 6, n_agents) * np.exp(1j * angles)).view(float).reshape(1, -1, 2)
    return Case(system, solve(lambda _, x: system.drift(x), starts, 70, 0.05), 0.05)


def circling_leader(seed: int) -> Case:
    """A leader on a circle or a wavy line, and a tree of followers with a little noise."""
    rng, graph = np.random.default_rng(seed), np.zeros((6, 6))
    graph[np.arange(1, 6), rng.integers(np.arange(1, 6))] = rng.uniform(0.8, 2, 5)
    pace, ahead = rng.uniform(0.4, 0.8), seed % 2

    def course(t: float) -> Floats:
        return 1.5 * np.array([ahead or np.sin(pace * t), np.cos(pace * t)])

    return led(rng, one_law(graph, linear), course, 400, 0.03)


def herd(seed: int) -> Case:
    """Sheep flee from a dog that wanders behind them, and are all nudged by the same gusts."""
    rng = np.random.default_rng(seed)
    system = one_law(star(rng, 11), lambda r: -4 * np.exp(-r / 5))
    dog, urge = np.eye(11)[:, :1], np.zeros((3, 11, 2))
    frames = [x := rng.standard_normal(urge.shape) - [6, 0] * dog]
    for _ in range(150):
        urge += -0.1 * urge + 0.45 * rng.standard_normal(urge.shape)
        noise = rng.normal(0, 0.5, x.shape) + rng.normal(0, 0.3, (3, 1, 2))
        frames.append(x := x + 0.05 * (system.drift(x) + dog * np.add(urge, [1.5, 0]) + noise))
    return Case(system, np.stack(frames, axis=1), 0.05)


def drives(seed: int) -> Case:
    """Six like drives of a herd. Sheep have inertia and lasting urges, and the tags are noisy."""
    rng = np.random.default_rng(seed)
    system = one_law(1.0 * (star(rng, 13) > 0), lambda r: -3 * np.exp(-r / 8))
    dog, phases = np.eye(13)[:, :1], 7 * rng.random((6, 1, 2))
    v, urge = np.zeros((2, 6, 13, 2))
    frames = [x := 1.5 * rng.standard_normal(v.shape) - [8, 0] * dog]
    for step in range(200):
        urge += -0.1 * urge + 0.09 * rng.standard_normal(v.shape)
        course = [1.3, 0] + [0.5, 2] * np.sin(np.array([0.05, 0.08]) * step + phases)
        v += 0.2 * (system.drift(x) + dog * course + urge - v)
        frames.append(x := x + 0.1 * v)
    runs = np.stack(frames, axis=1)
    return Case(system, runs + 0.01 * rng.standard_normal(runs.shape), 0.1, _INERTIA)


def one_is_noisier(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    system = one_law(sparse_graph(rng, 8, 2.5), attraction)
    sigma, starts = np.r_[0.15, [0.015] * 7][:, None], 3 * rng.random((30, 8, 2))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 30, 0.05, sigma), 0.05)


def lattice(seed: int) -> Case:
    """A hundred agents on a grid, each tied to its neighbours there."""
    rng, sites = np.random.default_rng(seed), np.indices((10, 10)).reshape(2, -1).T
    system = one_law(1.0 * (np.abs(sites - sites[:, None]).sum(axis=2) == 1), lambda r: r - 1)
    starts = sites + 0.25 * rng.standard_normal((12, 100, 2))
    return Case(system, diffuse(rng, lambda _, x: system.drift(x), starts, 15, 0.05, 0.02), 0.05)


def _strangers(runs: Floats, dt: float, order: int | None = None) -> Case:
    """The order is left open where either describes the tracks."""
    return Case(one_law(np.zeros((runs.shape[2],) * 2), linear), runs, dt, {"order": order})


def lissajous(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    paces, phases, sizes = rng.uniform([0.3, 0, 0.5], [1.5, 7, 2], (6, 2, 3)).transpose(2, 0, 1)
    times = 0.1 * np.arange(rng.choice([60, 150, 400]))[:, None, None]
    return _strangers((sizes * np.sin(paces * times + phases))[None], 0.1)


def polynomials(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    powers = np.linspace(-1, 1, 100)[:, None] ** np.arange(rng.integers(3, 6))
    run = np.tensordot(powers, rng.standard_normal((powers.shape[1], 7, 2)), axes=1)
    return _strangers(run[None] + 1e-3 * (seed % 2) * rng.standard_normal(run.shape), 0.1)


def rounded_splines(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    run = strangers.joined(rng, rng.choice([120, 240]), rng.integers(6, 11), 60).data.runs[0]
    return _strangers(run.round(rng.choice([2, 3]))[None], 0.05)


def walkers(seed: int) -> Case:
    """A few seconds of people who each keep a course, with a swaying gait."""
    rng, times = np.random.default_rng(seed), 0.1 * np.arange(40)[:, None, None]
    run = strangers.players(rng, 40, 8, 0.1) / 6 + times * rng.normal([1.3, 0], 0.2, (8, 2))
    run += [0, 0.03] * np.sin(rng.normal(6, 0.5, (8, 1)) * times + 7 * rng.random((8, 1)))
    return _strangers(run[None] + 0.003 * rng.standard_normal(run.shape), 0.1)


def persistent_walks(seed: int) -> Case:
    return _strangers(strangers.players(np.random.default_rng(seed), 500, 8, 0.1)[None], 0.1, 2)


def unequal_weights(seed: int) -> Case:
    """Every pair interacts, at a weight of its own."""
    case, rng = all_attract(seed, attraction, 10, 2, 0.01), np.random.default_rng([seed, 1])
    system = one_law(case.system.graph * rng.uniform(0.5, 1.5, case.system.graph.shape), attraction)
    runs = diffuse(rng, lambda _, x: system.drift(x), case.runs[:, 0], 60, 0.1, 0.01)
    return replace(case, system=system, runs=runs)


VARIATIONS: dict[str, Callable[[int], Case]] = {
    "consensus in Euler steps": partial(consensus, scheme="Euler"),
    "saturating consensus in Euler steps": partial(consensus, scheme="Euler", kernel=np.tanh),
    "consensus at SciPy's tolerance": partial(consensus, scheme="rough"),
    "consensus with faint diffusion": partial(consensus, scheme="diffusion"),
    "consensus with faint jitter": partial(consensus, scheme="jitter"),
    "consensus in coarse frames": partial(consensus, scheme="exact", dt=0.4),
    "springs in symplectic steps": partial(springs, scheme="symplectic"),
    "springs in explicit steps": partial(springs, scheme="explicit"),
    "springs with hubs": hubs,
    "Morse swarm": morse_swarm,
    "a flock in space": flock_in_space,
    "a cluster of stars": cluster_of_stars,
    "all attract linearly": partial(all_attract, kernel=linear, n_runs=3, dimension=2, sigma=0.05),
    "opinions": partial(
        all_attract, kernel=lambda r: 3 * r * (r < 1), n_runs=10, dimension=1, sigma=0.01
    ),
    "aggregation without noise": partial(
        all_attract, kernel=lambda r: r - 1 / (r + 0.2), n_runs=1, dimension=2, sigma=0.0
    ),
    "all pairs at unequal weights": unequal_weights,
    "phases, all coupled": partial(phases, everyone=True, sigma=0.05),
    "phases without noise": partial(phases, everyone=False, sigma=0.0),
    "fading waves": fading_waves,
    "pursuit at constant speed": constant_pursuit,
    "a circling leader": circling_leader,
    "a herd": herd,
    "drives of a herd": drives,
    "one is noisier": one_is_noisier,
    "a lattice": lattice,
    "Lissajous strangers": lissajous,
    "polynomial strangers": polynomials,
    "rounded splines": rounded_splines,
    "walkers": walkers,
    "persistent walks": persistent_walks,
}
