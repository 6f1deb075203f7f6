"""Small models from the laboratory, the field and the workshop, as their users simulate them.

A seed draws the graph, the weights and the starts. Of each system only the types are the truth: own
motion, shared motion and alignment are in the runs alone.
"""

from collections.abc import Callable

import numpy as np

from benchmarks.integrators import (
    as_ode,
    baoab,
    blur,
    by_odeint,
    by_solve_ivp,
    diffuse,
    euler,
    heun,
    inertial_euler,
    midpoint,
    rk4,
    solve,
    verlet,
)
from benchmarks.parts import (
    align,
    both_ways,
    distances,
    everyone,
    grid,
    heeding,
    lattice,
    length,
    linear,
    mutual,
    nobody,
    one_law,
    picks,
    polygon,
    ring,
    sparse_graph,
    three_laws,
    tree,
    turned,
    two_laws,
    waves,
)
from benchmarks.scenarios import Case
from hetips.core.support.arrays import Floats


def gap_junctions(seed: int) -> Case:
    """Leaky neurons share current along a tree, under synaptic noise. Volts, seconds, Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 10))
    system = one_law(mutual(rng, tree(rng, n), 150, 220), linear)
    rest, tau = rng.normal(-0.065, 0.003, (n, 1)), rng.uniform(0.015, 0.03, (n, 1))
    runs = euler(
        rng, lambda t, x: system.drift(x) + (rest - x) / tau, rest[None], 11000, 1e-3, 0.03
    )
    return Case(system, runs, 1e-3)


def battery_pack(seed: int) -> Case:
    """Cells level their voltages by Butler and Volmer's law, as they drain. odeint, no noise."""
    rng = np.random.default_rng(seed)
    plan = grid(3, int(rng.integers(3, 5)))
    n = len(plan)
    graph = mutual(rng, distances(plan) == 1, 1, 2) / rng.uniform(2.5, 3.5, (n, 1))
    system = one_law(graph, lambda r: 1e-4 * np.sinh(r / 0.1))
    x = rng.uniform(3.7, 4.0, (12, n, 1))
    return Case(system, by_odeint(lambda t, x: system.drift(x) - 2e-5, x, 100, 15.0), 15.0)


def dyson_gas(seed: int) -> Case:
    """Eigenvalues all repel by the inverse of their gap, in a well. Cold Brownian substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 7))
    system = one_law(everyone(n), lambda r: -1 / r)
    x = np.cumsum(rng.uniform(0.3, 1.8, (80, n, 1)), axis=1)
    x = rng.permuted(x - x.mean(axis=1, keepdims=True), axis=1)
    return Case(system, diffuse(rng, lambda t, x: system.drift(x) - x, x, 80, 0.005, 0.1), 0.005)


def contrarians(seed: int) -> Case:
    """Voters on two issues approach two friends and recoil from a rival, within bounds. Heun."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 19))
    known = picks(rng, n, 3)
    friends, rivals = heeding(rng, known[:, :2], 0.4, 0.9), heeding(rng, known[:, 2:], 0.3, 0.6)
    system = two_laws(friends, rivals, [linear, np.negative])
    x = rng.uniform(-1.2, 1.2, (30, n, 2))
    return Case(system, heun(rng, lambda t, x: system.drift(x) - x**3, x, 40, 0.08, 0.05), 0.08)


def josephson_ladder(seed: int) -> Case:
    """Biased islands, with ordinary junctions on the rails and π ones on the rungs. Seconds."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(3, 6))
    rails = mutual(rng, np.kron(np.eye(2), np.eye(m, k=1)), 0.6e10, 1e10)
    rungs = mutual(rng, np.eye(2 * m, k=m), 0.6e10, 1e10)
    system = two_laws(rails, rungs, [np.sin, lambda r: -np.sin(r)])
    bias, x = rng.normal(0, 1e10, (2 * m, 1)), rng.uniform(-np.pi, np.pi, (14, 2 * m, 1))
    return Case(system, rk4(lambda t, x: bias + system.drift(x), x, 80, 5e-12), 5e-12)


def ducklings(seed: int) -> Case:
    """Each paddles after the one ahead, by the logarithm of the gap. The duck roams. Noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 10))
    system = one_law(np.diag(rng.uniform(0.25, 0.4, n - 1), -1), lambda r: np.log1p(r / 0.3))
    course, duck = waves(rng, 0.05, 0.6, (2,)), np.eye(n)[:, :1]
    x = rng.uniform(-1.5, 1.5, (1, n, 2))
    runs = euler(rng, lambda t, x: system.drift(x) + 0.2 * duck * course(t), x, 3000, 0.1, 0.03)
    return Case(system, runs, 0.1)


def chromatin(seed: int) -> Case:
    """A fibre of stiffening links, with two cohesin loops, in a nucleus. Nanometres, Brownian."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 13))
    loops = np.zeros((n, n))
    loops[[0, 3], [rng.integers(4, 7), rng.integers(7, n)]] = rng.uniform(0.8, 1.2, 2)
    system = two_laws(
        both_ways(np.eye(n, k=1)),
        both_ways(loops),
        [lambda r: 0.5 * r * (1 + (r / 120) ** 2), lambda r: 150 * np.tanh(r / 80)],
    )
    x = np.cumsum(rng.normal(0, 40, (1, n, 3)), axis=1)
    runs = euler(rng, lambda t, x: system.drift(x) - 0.02 * x, x, 2700, 0.12, 70, substeps=5)
    return Case(system, runs, 0.12)


def graph_layout(seed: int) -> Case:
    """Fruchterman and Reingold's nodes all repel, and linked ones attract too. Pixels, a map."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 13))
    linked = 1.0 * (sparse_graph(rng, n, 2.6, symmetric=True) > 0)
    system = two_laws(
        linked,
        everyone(n) - linked,
        [lambda r: 0.004 * (r**2 / 100 - 1e4 / r), lambda r: -40 / r],
    )
    x = 400 + lattice(rng, 10, n, 110)
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 120, 1.0), 1.0)


def clock_network(seed: int) -> Case:
    """Skewed clocks slew to two peers each, at a capped rate. Offsets in seconds, jittery steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(32, 41))
    system = one_law(heeding(rng, picks(rng, n, 2), 0.02, 0.04), lambda r: np.minimum(r, 2e-5))
    skew, x = rng.normal(0, 1e-7, (n, 1)), rng.normal(0, 2e-5, (50, n, 1))
    return Case(system, euler(rng, lambda t, x: skew + system.drift(x), x, 40, 2.0, 5e-8), 2.0)


def chasing_droplets(seed: int) -> Case:
    """Drops of one oil chase those of another, which flee. Like drops are blind. Microns, video."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 10))
    red = rng.permutation(n) < n // 2
    chase = np.outer(red, ~red) * rng.uniform(0.8, 1.2, n)
    flight = np.outer(~red, red) * rng.uniform(0.8, 1.2, n)
    system = two_laws(
        chase, flight, [lambda r: 4e5 * (r - 60) / (r + 40) ** 3, lambda r: -2e5 / (r + 40) ** 2]
    )
    runs = by_solve_ivp(lambda t, x: system.drift(x), lattice(rng, 12, n, 130), 100, 0.2)
    return Case(system, blur(rng, runs, 0.05), 0.2)


def cereal(seed: int) -> Case:
    """Floating rings all draw together by their menisci, in a stirred bowl. Metres, DOP853."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 14))
    system = one_law(
        everyone(n), lambda r: 2e-3 * (np.exp(-r / 0.015) - 4 * np.exp(-r / 0.005)) / (1 + r / 0.05)
    )
    x = lattice(rng, 6, n, 0.02)
    return Case(system, solve(lambda t, x: system.drift(x) + 0.05 * turned(x), x, 120, 0.4), 0.4)


def elephants(seed: int) -> Case:
    """Cows follow a matriarch and mind their calves, who cling to them. Km, hours, noisy steps."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(3, 6))
    n, cows = 2 * m + 1, np.arange(1, m + 1)
    follow, mind, cling = np.zeros((3, n, n))
    follow[cows, 0], mind[cows, cows + m], cling[cows + m, cows] = rng.uniform(0.8, 1.2, (3, m))
    system = three_laws(
        [follow, mind, cling],
        [lambda r: 1.5 * (r - 0.4), lambda r: 2 * r**2, lambda r: 0.9 * np.tanh(r / 0.15)],
    )
    trek, x = waves(rng, 0.05, 0.4, (2,)), rng.normal(0, 0.4, (1, n, 2))
    runs = euler(rng, lambda t, x: system.drift(x) + 0.4 * trek(t), x, 4500, 0.05, 0.4, 2)
    return Case(system, runs, 0.05)


def optical_binding(seed: int) -> Case:
    """Two beads in a wide beam hop between the wells of their scattered light. Microns, Heun."""
    rng = np.random.default_rng(seed)
    graph = rng.uniform(0.8, 1.2) * everyone(2)
    system = one_law(graph, lambda r: -6 * np.cos(2 * np.pi * r / 0.8) / (1 + r))
    x = rng.uniform(-1, 1, (1, 2, 2))
    return Case(system, heun(rng, lambda t, x: system.drift(x) - x, x, 12000, 0.004, 0.9), 0.004)


def double_wells(seed: int) -> Case:
    """Bistable switches hop in step with one weak periodic signal, each by itself. Noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 11))
    pace, x = rng.uniform(0.1, 0.2), rng.choice([-1.0, 1.0], (1, n, 1))
    runs = euler(rng, lambda t, x: x - x**3 + 0.3 * np.sin(pace * t), x, 5000, 0.05, 0.45, 2)
    return Case(nobody(n), runs, 0.05)


def plughole(seed: int) -> Case:
    """Specks spiral towards a drain in a vortex with a core. Centimetres, RK4, filmed noisily."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 25))
    x = rng.uniform(-10, 10, (3, n, 2))
    runs = rk4(lambda t, x: (40 * turned(x) - 2 * x) / (16 + length(x) ** 2), x, 300, 0.04)
    return Case(nobody(n), blur(rng, runs, 0.005), 0.04, {"order": None})


def toda_chain(seed: int) -> Case:
    """Light and heavy masses in turn, on Toda's exponential springs, with fixed ends. Verlet."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(9, 16))
    graph = both_ways(np.eye(n, k=1)) / np.where(np.arange(n) % 2, 1, rng.uniform(1.5, 3))[:, None]
    graph[[0, -1]] = 0
    system = one_law(graph, lambda r: 1 - np.exp(4 - r))
    x, v = 4.0 * np.arange(n)[None, :, None], rng.normal(0, 0.5, (1, n, 1))
    v[:, [0, -1]] = 0
    return Case(system, verlet(system.drift, x, v, 1500, 0.2, 5), 0.2, {"order": 2})


def beating_pendulums(seed: int) -> Case:
    """Two pendulums trade their swing through a weak spring. Radians, odeint, noisy encoders."""
    rng = np.random.default_rng(seed)
    system = one_law(rng.uniform(0.8, 1.5) * everyone(2), linear)
    lengths = rng.uniform(0.48, 0.52, (2, 1))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) - 9.81 / lengths * np.sin(x) - 0.03 * v

    x = np.array([[[rng.uniform(0.4, 0.7)], [0.0]]])
    runs = as_ode(by_odeint, force, x, 0 * x, 1500, 0.04)
    return Case(system, blur(rng, runs, 2e-4), 0.04, {"order": 2})


def tensegrity(seed: int) -> Case:
    """A twisted prism of three struts and nine taut cords tumbles and rings. Metres, Verlet."""
    rng = np.random.default_rng(seed)
    struts = np.eye(6, k=3)
    cords = np.kron(np.eye(2), ring(3)) + np.kron([[0, 1], [0, 0]], ring(3).T)
    masses = rng.uniform(0.08, 0.12, (6, 1))
    system = two_laws(
        both_ways(struts) / masses,
        both_ways(cords) / masses,
        [lambda r: 200 * (r - 0.6), lambda r: 60 * np.maximum(r - 0.2, 0)],
    )
    base, twist = 0.2 * polygon(3), 5 * np.pi / 6
    top = np.cos(twist) * base + np.sin(twist) * turned(base)
    x = np.column_stack([np.vstack([base, top]), np.repeat([0, 0.35], 3)])
    x, v = x + rng.normal(0, 0.02, (3, 6, 3)), rng.normal(0, 0.5, (3, 6, 3))
    return Case(system, verlet(system.drift, x, v, 600, 0.005, 4), 0.005, {"order": 2})


def dusty_plasma(seed: int) -> Case:
    """Grains all repel by Yukawa's law, in a flattened trap with gas drag. Millimetres, BAOAB."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    system = one_law(everyone(n), lambda r: -60 * (1 + r / 0.8) * np.exp(-r / 0.8) / r**2)
    x = np.concatenate([lattice(rng, 6, n, 0.9), rng.normal(0, 0.3, (6, n, 1))], axis=-1)
    trap = np.array([40, 40, 150])
    runs = baoab(rng, lambda x: system.drift(x) - trap * x, x, 300, 0.01, 1.0, 0.4, 4)
    return Case(system, runs, 0.01, {"order": 2})


def circumbinary(seed: int) -> Case:
    """Weightless planets circle a close pair of stars, on tilted orbits. AU, days, DOP853."""
    rng = np.random.default_rng(seed)
    n, share = int(rng.integers(4, 7)), rng.uniform(0.25, 0.4)
    graph = np.zeros((n, n))
    graph[:, :2] = 1 - share, share
    system = one_law(graph, lambda r: 3e-4 / r**2)
    radii = np.append([0.22, 0.22], 0.65 * 1.2 ** np.arange(n - 2))[:, None]
    angles, tilts = rng.uniform(0, 2 * np.pi, (n, 1)), rng.normal(0, 0.4, (n, 1))
    angles[:2] = tilts[:2] = 0
    shares = np.append([-share, 1 - share], np.ones(n - 2))[:, None]
    out = np.hstack([np.cos(angles), np.sin(angles)])
    x = shares * radii * np.hstack([out, 0 * tilts])
    v = shares * np.sqrt(3e-4 / radii) * np.hstack([np.cos(tilts) * turned(out), np.sin(tilts)])
    v[:2] *= 0.9
    runs = as_ode(solve, lambda t, x, v: system.drift(x), x[None], v[None], 1500, 0.5)
    return Case(system, runs, 0.5, {"order": 2})


def freight_train(seed: int) -> Case:
    """Wagons jolt on couplers with slack, behind an engine of varying pull. Metres, midpoint."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 15))
    graph = both_ways(np.eye(n, k=1)) / rng.uniform(0.6, 1.4, (n, 1))
    system = one_law(graph, lambda r: 20 * (r - 15 - np.clip(r - 15, -0.03, 0.03)))
    throttle, engine = waves(rng, 0.3, 7, (4, 1, 1)), np.eye(n)[:, :1]

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 0.2 * align(graph, v) + engine * (0.5 + throttle(t)) - 0.005 * v

    x = rng.normal(0, 0.06, (4, n, 1)) - 15 * np.arange(n)[:, None]
    runs = midpoint(force, x, rng.normal(10, 0.2, x.shape), 500, 0.04, 3)
    return Case(system, runs, 0.04, {"order": 2})


def drive_shafts(seed: int) -> Case:
    """Spinning rotors on a branched shaft twist under rough torques. Radians, noisy substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    system = one_law(mutual(rng, tree(rng, n), 1e4, 2e4) / rng.uniform(1, 3, (n, 1)), linear)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 3 * (50 * np.pi - v)

    x, v = rng.normal(0, 0.01, (1, n, 1)), rng.normal(50 * np.pi, 1, (1, n, 1))
    return Case(system, inertial_euler(rng, force, x, v, 3000, 0.002, 3, 4), 0.002, {"order": 2})


def benzene(seed: int) -> Case:
    """A flat ring, with C-C and C-H bonds and softer braces between like atoms. Å, fs, Verlet."""
    rng = np.random.default_rng(seed)
    masses, step = np.repeat([12.0, 1.0], 6)[:, None], ring(6)
    carbons, bonds = np.kron([[1, 0], [0, 0]], step), np.eye(12, k=6)
    angles = np.kron([[1, 0], [0, 0]], step @ step) + np.kron([[0, 1], [0, 0]], both_ways(step))
    system = three_laws(
        [both_ways(graph) / masses for graph in (carbons, bonds, angles)],
        [lambda r: 0.3 * (r - 1.39), lambda r: 0.28 * (r - 1.09), lambda r: 0.04 * (r - 2.25)],
    )
    x = np.concatenate([1.35 * polygon(6), 2.5 * polygon(6)]) + rng.normal(0, 0.02, (4, 12, 2))
    v = rng.normal(0, 0.025, x.shape) / np.sqrt(masses)
    return Case(system, verlet(system.drift, x, v, 600, 0.5, 2), 0.5, {"order": 2})


def survey_fleet(seed: int) -> Case:
    """Submersibles hold range to two others by a sigmoid, and align, in a swell. Metres, RK4."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(16, 25))
    graph = heeding(rng, picks(rng, n, 2), 0.6, 1.2)
    system = one_law(graph, lambda r: 0.2 * (r - 15) / np.sqrt(100 + (r - 15) ** 2))
    swell = waves(rng, 0.1, 0.4, (3,))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        cruise = 0.05 * (np.array([1.5, 0, 0]) - v) + 0.05 * swell(t)
        return system.drift(x) + align(0.08 * graph / (1 + distances(x) / 30), v) + cruise

    x, v = rng.uniform(-25, 25, (14, n, 3)), rng.normal(0, 0.5, (14, n, 3))
    return Case(system, as_ode(rk4, force, x, v, 80, 0.5), 0.5, {"order": 2})


def slung_load(seed: int) -> Case:
    """Hovering rotorcraft share a load on elastic ropes, in gusts. Metres, noisy substeps."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(3, 6))
    graph = np.zeros((m + 1, m + 1))
    graph[1:, 0] = rng.uniform(0.8, 1.2, m)
    graph[0] = graph[:, 0] / 1.5
    system = one_law(graph, lambda r: 15 * np.maximum(r - 2, 0))
    posts = np.vstack([[0, 0, 3.5], np.column_stack([2 * polygon(m), np.full(m, 5)])])
    flying = 1 - np.eye(m + 1)[:, :1]

    def force(t: float, x: Floats, v: Floats) -> Floats:
        hover = flying * (8 * (posts - x) - v)
        return system.drift(x) + hover - (1 - flying) * np.array([0, 0, 9.81]) - 0.2 * v

    x = posts + rng.normal(0, 0.1, (1, m + 1, 3))
    runs = inertial_euler(rng, force, x, 0 * x, 3000, 0.04, 0.6, substeps=3)
    return Case(system, runs, 0.04, {"order": 2})


def man_marking(seed: int) -> Case:
    """Each defender shadows one attacker, who shakes them off, near a post. Metres, noisy Euler."""
    rng = np.random.default_rng(seed)
    m = int(rng.integers(4, 8))
    marks = np.zeros((2 * m, 2 * m))
    marks[np.arange(m), m + rng.permutation(m)] = 1
    system = two_laws(
        marks * rng.uniform(0.8, 1.2, (2 * m, 1)),
        marks.T * rng.uniform(0.8, 1.2, (2 * m, 1)),
        [lambda r: 4 * np.tanh(r / 4), lambda r: -3 * r * np.exp(-r / 2)],
    )
    posts, attacks = rng.uniform(-20, 20, (2 * m, 2)), np.arange(2 * m)[:, None] >= m

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 0.1 * attacks * (posts - x) - 0.8 * v

    x = posts + rng.normal(0, 3, (1, 2 * m, 2))
    runs = inertial_euler(rng, force, x, 0 * x, 3500, 0.1, 1.5, semi_implicit=False)
    return Case(system, runs, 0.1, {"order": 2})


def whirligigs(seed: int) -> Case:
    """Beetles swim at a set speed, and all gather by a difference of Gaussians. Cm, noisy steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))
    system = one_law(
        everyone(n), lambda r: r * (2 * np.exp(-((r / 35) ** 2)) - 25 * np.exp(-((r / 3) ** 2)))
    )

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 2 * (12 / length(v) - 1) * v

    x, v = lattice(rng, 2, n, 4), rng.normal(0, 8, (2, n, 2))
    runs = inertial_euler(rng, force, x, v, 2000, 1 / 30, 4, substeps=2)
    return Case(system, runs, 1 / 30, {"order": 2})


def sliding_chain(seed: int) -> Case:
    """Frenkel and Kontorova's atoms are dragged over a corrugated surface. Nm, ps, solve_ivp."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))
    system = one_law(mutual(rng, np.eye(n, k=1), 8, 12), lambda r: r - 0.4)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) - 0.3 * np.sin(2 * np.pi * x / 0.29) + 0.1 - 0.2 * v

    x = 0.4 * np.arange(n)[:, None] + rng.normal(0, 0.04, (5, n, 1))
    runs = as_ode(by_solve_ivp, force, x, rng.normal(0, 0.15, x.shape), 250, 0.05)
    return Case(system, runs, 0.05, {"order": 2})


def halo_stars(seed: int) -> Case:
    """Stars trace rosettes in a flattened logarithmic halo, each by itself. Metres, leapfrog."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 16))
    squash = np.array([1, 1, rng.uniform(1.2, 1.6)])

    def force(x: Floats) -> Floats:
        return -(2.2e5**2) * squash * x / (1e40 + (squash * x**2).sum(axis=-1, keepdims=True))

    x, v = rng.normal(0, 2e20, (1, n, 3)), rng.normal(0, 1.1e5, (1, n, 3))
    return Case(nobody(n), verlet(force, x, v, 1000, 6e13, 3), 6e13, {"order": 2})


def shaker_table(seed: int) -> Case:
    """Unlike Duffing springs ride one shaker, and are not coupled. Millimetres, noisy gauges."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 9))
    stiffness, pace = (2 * np.pi * rng.uniform(8, 14, (n, 1))) ** 2, rng.uniform(60, 80)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return 2000 * np.cos(pace * t) - stiffness * (x + 0.1 * x**3) - 2 * v

    x = rng.normal(0, 1, (2, n, 1))
    runs = as_ode(rk4, force, x, 0 * x, 1000, 0.002)
    return Case(nobody(n), blur(rng, runs, 5e-4), 0.002, {"order": 2})


WORKSHOP: dict[str, Callable[[int], Case]] = {
    "gap junctions": gap_junctions,
    "battery pack": battery_pack,
    "Dyson gas": dyson_gas,
    "contrarians": contrarians,
    "Josephson ladder": josephson_ladder,
    "ducklings": ducklings,
    "chromatin": chromatin,
    "graph layout": graph_layout,
    "clock network": clock_network,
    "chasing droplets": chasing_droplets,
    "cereal": cereal,
    "elephants": elephants,
    "optical binding": optical_binding,
    "double wells": double_wells,
    "plughole": plughole,
    "Toda chain": toda_chain,
    "beating pendulums": beating_pendulums,
    "tensegrity": tensegrity,
    "dusty plasma": dusty_plasma,
    "circumbinary": circumbinary,
    "freight train": freight_train,
    "drive shafts": drive_shafts,
    "benzene": benzene,
    "survey fleet": survey_fleet,
    "slung load": slung_load,
    "man marking": man_marking,
    "whirligigs": whirligigs,
    "sliding chain": sliding_chain,
    "halo stars": halo_stars,
    "shaker table": shaker_table,
}
