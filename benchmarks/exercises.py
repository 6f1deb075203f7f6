"""Systems from many fields, each in its own units and with the integrator usual there.

A seed draws the graph, the weights and the starts. Of each system only the types are the truth: own
motion, shared motion and alignment are in the runs alone.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay
from scipy.special import k1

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
    hierarchy,
    lattice,
    linear,
    mutual,
    nobody,
    one_law,
    picks,
    ring,
    small_world,
    sparse_graph,
    three_laws,
    two_laws,
    waves,
)
from benchmarks.scenarios import Case
from hetips.core.examples import Kernel
from hetips.core.support.arrays import Floats


def committee(seed: int) -> Case:
    """Friedkin and Johnsen's members heed two others and their own prejudice. A map, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    graph = np.zeros((n, n))
    np.put_along_axis(graph, picks(rng, n, 2), rng.uniform(0.05, 0.2, (n, 2)), axis=1)
    system = one_law(graph, linear)
    prejudice, stubborn = rng.uniform(0, 100, (n, 1)), rng.uniform(0.02, 0.1, (n, 1))
    x = rng.uniform(0, 100, (15, n, 1))
    runs = euler(rng, lambda t, x: system.drift(x) + stubborn * (prejudice - x), x, 20, 1.0)
    return Case(system, runs, 1.0)


def rooms(seed: int) -> Case:
    """Rooms trade heat through walls and with the day outside. Kelvin, seconds, noisy sensors."""
    rng = np.random.default_rng(seed)
    plan = grid(2, int(rng.integers(3, 6)))
    n = len(plan)
    walls = mutual(rng, distances(plan) == 1, 40, 90)
    system = one_law(walls / rng.uniform(1e6, 2e6, (n, 1)), linear)

    def rate(t: float, x: Floats) -> Floats:
        return system.drift(x) + 1e-5 * (280 + 5 * np.sin(2 * np.pi * t / 86400) - x)

    runs = by_odeint(rate, rng.uniform(285, 300, (14, n, 1)), 72, 600.0)
    return Case(system, blur(rng, runs, 0.01), 600.0)


def dna_in_shear(seed: int) -> Case:
    """Beads on Marko and Siggia's worm-like springs tumble in shear. Metres, Brownian steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))

    def wormlike(r: Floats) -> Floats:
        stretch = np.minimum(r / 3e-6, 0.9)
        return 8e-6 * (0.25 / (1 - stretch) ** 2 - 0.25 + stretch)

    system = one_law(both_ways(np.eye(n, k=1)), wormlike)

    def rate(t: float, x: Floats) -> Floats:
        return system.drift(x) + 0.5 * x[..., 1:2] * np.array([1, 0, 0])

    x = np.cumsum(rng.normal(0, 3.5e-7, (1, n, 3)), axis=1)
    return Case(system, euler(rng, rate, x, 3300, 0.015, 1e-6, substeps=3), 0.015)


def chen_kolokolnikov(seed: int) -> Case:
    """A swarm holds together and flees from a hunter, who chases all of it. solve_ivp."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    swarm, flight, hunt = np.zeros((3, n, n))
    swarm[1:, 1:], flight[1:, 0], hunt[0, 1:] = everyone(n - 1) / (n - 1), 1, 1 / (n - 1)
    system = three_laws(
        [swarm, flight, hunt],
        [lambda r: r - 1 / r, lambda r: -0.4 / r, lambda r: 1.5 * r / (0.1 + r**2) ** 1.5],
    )
    x = lattice(rng, 10, n, 0.9)
    return Case(system, by_solve_ivp(lambda t, x: system.drift(x), x, 100, 0.03), 0.03)


def clock_neurons(seed: int) -> Case:
    """Circadian phases on a directed graph, coupled with a second harmonic. Hours, Heun."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 13))
    system = one_law(0.03 * sparse_graph(rng, n, 2.3), lambda r: np.sin(r) + 0.4 * np.sin(2 * r))
    paces, x = 2 * np.pi / rng.normal(24, 1.5, (n, 1)), rng.uniform(0, 2 * np.pi, (16, n, 1))
    return Case(system, heun(rng, lambda t, x: paces + system.drift(x), x, 144, 0.5, 0.01), 0.5)


def flux_lines(seed: int) -> Case:
    """Vortices in a superconducting disc all repel by a Bessel function. Nanometres, ns, Heun."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    system = one_law(everyone(n), lambda r: -30 * k1(r / 200))
    x = lattice(rng, 14, n, 130)
    return Case(system, heun(rng, lambda t, x: system.drift(x) - 0.2 * x, x, 120, 0.05, 0.5), 0.05)


def finite_time_rendezvous(seed: int) -> Case:
    """Gliders on a small world meet by a square-root law, in a current. Metres, RK4, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(20, 29))
    system = one_law(0.01 * small_world(rng, n), np.sqrt)
    current, x = np.array([0.2, -0.1, 0]), rng.uniform(-300, 300, (10, n, 3))
    return Case(system, rk4(lambda t, x: current + system.drift(x), x, 50, 10.0), 10.0)


def foal(seed: int) -> Case:
    """A foal keeps near a mare, who grazes at random round a pond. Metres, seconds, noisy steps."""
    rng = np.random.default_rng(seed)
    system = one_law(np.diag(rng.uniform(0.8, 1.2, 1), -1), lambda r: 0.8 * np.tanh((r - 2) / 4))
    home, sigma = np.array([[0.004], [0.0]]), np.array([[0.7], [0.3]])
    x = rng.uniform(-10, 10, (1, 2, 2))
    return Case(
        system, diffuse(rng, lambda t, x: system.drift(x) - home * x, x, 900, 1, sigma), 1.0
    )


def epithelium(seed: int) -> Case:
    """Meineke's cells relax on the springs of a fixed triangulation. Microns, minutes, noisy."""
    rng = np.random.default_rng(seed)
    sites = grid(6, int(rng.integers(5, 7)))
    n = len(sites)
    sites[:, 1] += sites[:, 0] % 2 / 2
    sites = sites * [8.7, 10] + rng.normal(0, 0.7, (n, 2))
    joined, corners = np.zeros((n, n)), Delaunay(sites).simplices
    joined[corners, np.roll(corners, 1, axis=1)] = 1
    graph = mutual(rng, joined * (distances(sites) < 14), 0.03, 0.06)
    system = one_law(graph, lambda r: r - 10)
    x = sites * rng.uniform(0.7, 1.3, (45, 1, 2)) + rng.normal(0, 2.5, (45, n, 2))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 30, 0.5, 0.04, 5), 0.5)


def markets(seed: int) -> Case:
    """Log prices correct towards those on other exchanges, under common news. Days, noisy steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    system = one_law(0.25 * sparse_graph(rng, n, 1.8), linear)
    x = rng.normal(4.6, 0.02, (1, n, 1))
    runs = euler(rng, lambda t, x: system.drift(x), x, 10000, 1.0, 0.008)
    news = np.cumsum(rng.normal(2e-4, 0.008, (1, 10000, 1, 1)), axis=1)
    return Case(system, runs + news, 1.0)


def kinetochores(seed: int) -> Case:
    """Sisters are tied in pairs, and held near the metaphase plate. Microns, blurred tracking."""
    rng = np.random.default_rng(seed)
    pairs = int(rng.integers(3, 6))
    graph = np.kron(np.diag(rng.uniform(0.05, 0.09, pairs)), everyone(2))
    system, plate = one_law(graph, lambda r: r - 1), np.array([0.02, 0.002, 0.002])
    x = np.repeat(rng.normal(0, [0.5, 2, 2], (1, pairs, 3)), 2, axis=1)
    x[..., 0] += 0.5 * (-1) ** np.arange(2 * pairs)
    runs = euler(rng, lambda t, x: system.drift(x) - plate * x, x, 3300, 2.0, 0.06, substeps=4)
    return Case(system, blur(rng, runs, 0.01), 2.0)


def containment(seed: int) -> Case:
    """Rovers make for the hull of three roaming beacons, and avoid one other rover. DOP853."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(9, 13))
    pull, push = np.zeros((2, n, n))
    pull[3:] = hierarchy(rng, n, 2)[3:]
    for i in range(3, n):
        push[i, rng.choice([j for j in range(3, n) if j != i and not pull[i, j]])] = 1
    system = two_laws(pull, push, [np.log1p, lambda r: -2 * r / (1 + r**2)])
    roam, beacons = waves(rng, 0.1, 0.6, (4, n, 2)), (np.arange(n) < 3)[:, None]
    x = rng.uniform(-8, 8, (4, n, 2))
    return Case(system, solve(lambda t, x: system.drift(x) + beacons * roam(t), x, 150, 0.1), 0.1)


def bark_beetles(seed: int) -> Case:
    """All climb each other's scent, and keep apart, along a log. Centimetres, noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))

    def scent(r: Floats) -> Floats:
        return 0.02 * r * np.exp(-((r / 25) ** 2)) - 0.1 * r * np.exp(-((r / 4) ** 2))

    system, x = one_law(everyone(n), scent), rng.uniform(0, 40, (30, n, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 60, 0.25, 0.04, 4), 0.25)


def drifters(seed: int) -> Case:
    """Buoys ride one tide and disperse, each by itself. Map metres, hourly fixes with noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 16))

    def rate(t: float, x: Floats) -> Floats:
        phase = 2 * np.pi * t / 44712
        return np.array([0.05 + 0.4 * np.cos(phase), 0.2 * np.sin(phase)])

    x = rng.normal([4.5e5, 6.1e6], 3000, (1, n, 2))
    return Case(nobody(n), blur(rng, euler(rng, rate, x, 720, 3600.0, 3.0, 6), 10), 3600.0)


def silt(seed: int) -> Case:
    """Grains settle at their own Stokes speeds in a channel's parabolic flow. Metres, Heun."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(15, 26))
    settling = rng.uniform(1e-6, 5e-6, (n, 1)) * np.array([0, 0, -1])

    def rate(t: float, x: Floats) -> Floats:
        return settling + 2e-5 * (1 - (x[..., 2:] / 2e-4) ** 2) * np.array([1, 0, 0])

    x = rng.uniform([0, 0, 0], [3e-4, 3e-4, 1.5e-4], (3, n, 3))
    return Case(nobody(n), heun(rng, rate, x, 300, 0.1, 6e-7), 0.1)


def shear_building(seed: int) -> Case:
    """Floors sway on springs and dashpots after earthquakes, over a still base. Metres, RK4."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    graph = mutual(rng, np.eye(n, k=1), 1e8, 2e8) / rng.uniform(2e5, 3e5, (n, 1))
    graph[0] = 0
    system, floors = one_law(graph, linear), (np.arange(n) > 0)[:, None]
    quake = waves(rng, 4, 45, (5, 1, 1))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 0.001 * align(graph, v) - 2 * floors * quake(t)

    x = floors * rng.normal(0, 0.02, (5, n, 1))
    return Case(
        system, blur(rng, as_ode(rk4, force, x, 0 * x, 400, 0.01), 2e-6), 0.01, {"order": 2}
    )


def water(seed: int) -> Case:
    """One molecule, with Morse bonds and a spring between its hydrogens. SI units, Verlet."""
    rng = np.random.default_rng(seed)
    masses = 1.66e-27 * np.array([[16], [1], [rng.choice([1, 2])]])
    bonds = both_ways(np.array([[0.0, 1, 1], [0, 0, 0], [0, 0, 0]]))

    def morse(r: Floats) -> Floats:
        decay = np.exp(-2.2e10 * (r - 9.6e-11))
        return 3.4e-8 * decay * (1 - decay)

    laws: list[Kernel] = [morse, lambda r: 200 * (r - 1.52e-10)]
    system = two_laws(bonds / masses, (everyone(3) - bonds) / masses, laws)
    x = 1e-11 * (
        np.array([[0, 0, 0], [7.6, 5.9, 0], [-7.6, 5.9, 0]]) + rng.normal(0, 0.4, (1, 3, 3))
    )
    v = rng.standard_normal(x.shape) * np.sqrt(1.4e-20 / masses)
    v -= (masses * v).sum(axis=1) / masses.sum()
    return Case(system, verlet(system.drift, x, v, 2000, 5e-16, 3), 5e-16, {"order": 2})


def argon(seed: int) -> Case:
    """A few Lennard-Jones atoms in a pit on a surface. Ångströms, picoseconds, BAOAB."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 8))
    system = one_law(everyone(n), lambda r: 600 / r * ((3.4 / r) ** 6 - 2 * (3.4 / r) ** 12))
    x = 3.9 * grid(3, 3)[np.stack([rng.permutation(9)[:n] for _ in range(6)])] - 3.9
    runs = baoab(rng, lambda x: system.drift(x) - 0.3 * x, x, 1000, 0.02, 0.05, 3.0, 4)
    return Case(system, runs, 0.02, {"order": 2})


def hammock(seed: int) -> Case:
    """A net of straight and diagonal springs bounces from four pinned corners. Game steps."""
    rng = np.random.default_rng(seed)
    sites = 0.3 * grid(4, int(rng.integers(4, 6)))
    n, apart = len(sites), distances(sites)
    straight, diagonal = np.isclose(apart, 0.3), np.isclose(apart, 0.3 * np.sqrt(2))
    free = (straight.sum(axis=1) > 2)[:, None]
    laws: list[Kernel] = [lambda r: 120 * (r - 0.3), lambda r: 50 * (r - 0.42)]
    system = two_laws(1.0 * free * straight, 1.0 * free * diagonal, laws)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + free * np.array([0, 0, -9.81]) - 0.4 * v

    x = np.pad(sites, [(0, 0), (0, 1)]) + free * rng.normal(0, 0.05, (4, n, 3))
    return Case(system, inertial_euler(rng, force, x, 0 * x, 240, 1 / 60), 1 / 60, {"order": 2})


def cyclists(seed: int) -> Case:
    """Riders relax to Greenberg's speed for the gap ahead, behind a restless leader. Noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 7))
    haste = rng.uniform(1.6, 2.2, (n, 1))
    system = one_law(haste * np.eye(n, k=-1), lambda r: 3 * np.log(r / 2))
    urge, first = waves(rng, 0.1, 0.8, (24, 1, 1)), np.eye(n, 1)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + haste * (first * (5 + 1.2 * urge(t)) - v)

    x, v = -np.cumsum(rng.uniform(3, 30, (24, n, 1)), axis=1), rng.uniform(3, 7, (24, n, 1))
    return Case(system, inertial_euler(rng, force, x, v, 100, 0.1, 0.1, 4), 0.1, {"order": 2})


def couples(seed: int) -> Case:
    """Helbing's walkers cross a square, beside a partner and away from the rest. Noisy steps."""
    rng = np.random.default_rng(seed)
    pairs = int(rng.integers(3, 5))
    n, partners = 2 * pairs, np.kron(np.eye(pairs), everyone(2))
    laws: list[Kernel] = [lambda r: 1.5 * (r - 0.7), lambda r: -3 * np.exp(-r / 0.8)]
    system = two_laws(partners, everyone(n) - partners, laws)
    angles = np.repeat(2 * np.pi * np.arange(pairs) / pairs + rng.normal(0, 0.2, pairs), 2)
    wish = 1.3 * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    x = -3 * wish + rng.normal(0, 0.8, (25, n, 2))
    runs = inertial_euler(
        rng, lambda t, x, v: system.drift(x) + 2 * (wish - v), x, 0 * x + wish, 160, 0.04, 0.08, 4
    )
    return Case(system, runs, 0.04, {"order": 2})


def pigeons(seed: int) -> Case:
    """Birds follow and align with those of higher rank, and the first weaves. Midpoint, GPS."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 11))
    system = one_law(hierarchy(rng, n, 2), lambda r: 4 * (r - 3) / (r + 6))
    turns, first = waves(rng, 0.2, 1.0, (8, 1, 3)), np.eye(n, 1) * np.array([1.5, 1.5, 0.4])

    def force(t: float, x: Floats, v: Floats) -> Floats:
        motor = 0.3 * (16 / np.linalg.norm(v, axis=-1, keepdims=True) - 1) * v
        return motor + system.drift(x) + 0.25 * align(system.graph, v) + first * turns(t)

    x, v = rng.normal([0, 0, 80], 10, (8, n, 3)), rng.normal([16, 0, 0], 2, (8, n, 3))
    return Case(system, blur(rng, midpoint(force, x, v, 150, 0.2, 2), 0.005), 0.2, {"order": 2})


def resonators(seed: int) -> Case:
    """A ring of micro-beams rings down, with linear links and cubic chords. Nanometres, seconds."""
    rng = np.random.default_rng(seed)
    n = 2 * int(rng.integers(3, 6))
    links, chords = mutual(rng, ring(n), 0.6, 1), mutual(rng, np.eye(n, k=n // 2), 0.6, 1)
    system = two_laws(links, chords, [lambda r: 3e11 * r, lambda r: 2e7 * r**3])

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) - 1e12 * x - 1e4 * v

    x = rng.normal(0, 50, (3, n, 1))
    return Case(system, as_ode(by_solve_ivp, force, x, 0 * x, 500, 2e-7), 2e-7, {"order": 2})


def rayleigh_oscillators(seed: int) -> Case:
    """Self-sustained oscillators drive each other one way, by a saturating law. Noisy steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 9))
    system = one_law(0.8 * sparse_graph(rng, n, 1.8), np.arctan)
    stiffness = rng.uniform(1, 5, (n, 1))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return 0.5 * (1 - v**2) * v - stiffness * x + system.drift(x)

    x, v = rng.standard_normal((2, 1, n, 1))
    return Case(system, inertial_euler(rng, force, x, v, 10000, 0.05, 0.15, 2), 0.05, {"order": 2})


def magnets(seed: int) -> Case:
    """Like magnets all repel on a dished air table. Millimetres, odeint, filmed with noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 7))
    system = one_law(everyone(n), lambda r: -400 * (60 / r) ** 4)
    x, v = lattice(rng, 5, n, 110), rng.normal(0, 80, (5, n, 2))
    runs = as_ode(by_odeint, lambda t, x, v: system.drift(x) - 3 * x - 0.1 * v, x, v, 300, 1 / 30)
    return Case(system, blur(rng, runs, 0.02), 1 / 30, {"order": 2})


def tag(seed: int) -> Case:
    """Each child chases one, flees from another and keeps near a friend. Noisy Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(7, 12))
    graphs = [np.eye(n)[others] * rng.uniform(0.7, 1.3, (n, 1)) for others in picks(rng, n, 3).T]
    laws: list[Kernel] = [
        lambda r: 2.5 * np.tanh(r),
        lambda r: -4 * np.exp(-r / 4),
        lambda r: 0.4 * (r - 4),
    ]
    system = three_laws(graphs, laws)
    x, v = rng.uniform(-8, 8, (10, n, 2)), np.zeros((10, n, 2))
    runs = inertial_euler(
        rng, lambda t, x, v: system.drift(x) - 0.8 * v - 0.05 * x, x, v, 200, 0.05, 0.3, 1, False
    )
    return Case(system, runs, 0.05, {"order": 2})


def tethered_satellites(seed: int) -> Case:
    """A spinning wheel of craft on tethers that go slack. Metres, seconds, midpoint, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 7))
    spokes, rim = np.zeros((2, n, n))
    spokes[0, 1:], rim[1:, 1:] = 1, ring(n - 1)
    masses, side = rng.uniform(200, 600, (n, 1)), 2000 * np.sin(np.pi / (n - 1))
    laws: list[Kernel] = [
        lambda r: 0.06 * np.maximum(r - 1000, 0),
        lambda r: 0.04 * np.maximum(r - side, 0),
    ]
    system = two_laws(both_ways(spokes) / masses, both_ways(rim) / masses, laws)
    places = np.append(0, 1100 * np.exp(2j * np.pi * np.arange(n - 1) / (n - 1)))
    x, v = (np.stack([z.real, z.imag, 0 * z.real], axis=-1) for z in (places, 0.005j * places))
    x, v = x + rng.normal(0, 50, (2, n, 3)), v + rng.normal(0, 1, (2, n, 3))
    runs = midpoint(lambda t, x, v: system.drift(x), x, v, 500, 10.0, 5)
    return Case(system, runs, 10.0, {"order": 2})


def galaxy_group(seed: int) -> Case:
    """Galaxies of unequal masses orbit in each other's Hernquist haloes. Kpc, Myr, Verlet."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 7))
    masses = rng.uniform(2e11, 1e12, n)
    system = one_law(everyone(n) * masses, lambda r: 4.5e-12 / (r + 30) ** 2)
    x, v = rng.normal(0, 120, (1, n, 3)), rng.normal(0, 0.06, (1, n, 3))
    return Case(system, verlet(system.drift, x, v, 1200, 10.0, 4), 10.0, {"order": 2})


def midges(seed: int) -> Case:
    """Midges dart over one marker, and heed only it. Millimetres, BAOAB, with tracking noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 17))
    marker, pull = np.array([0, 0, 300]), np.array([9, 9, 4])
    x = rng.normal(marker, 60, (1, n, 3))
    runs = baoab(rng, lambda x: pull * (marker - x), x, 2000, 0.01, 2.0, 180, 2)
    return Case(nobody(n), blur(rng, runs, 0.02), 0.01, {"order": 2})


def moored_boats(seed: int) -> Case:
    """Boats swing on their own moorings in the same gusts, and never touch. Midpoint, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 10))
    moorings, stiffness = lattice(rng, 1, n, 30), rng.uniform(0.02, 0.1, (n, 1))
    gusts = waves(rng, 0.03, 0.5, (2,))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return stiffness * (moorings - x) - 0.04 * v + 0.05 * gusts(t)

    x = moorings + rng.normal(0, 3, (1, n, 2))
    return Case(nobody(n), midpoint(force, x, 0 * x, 1200, 0.5, 2), 0.5, {"order": 2})


EXERCISES: dict[str, Callable[[int], Case]] = {
    "committee": committee,
    "rooms": rooms,
    "DNA in shear": dna_in_shear,
    "Chen-Kolokolnikov": chen_kolokolnikov,
    "clock neurons": clock_neurons,
    "flux lines": flux_lines,
    "finite-time rendezvous": finite_time_rendezvous,
    "foal": foal,
    "epithelium": epithelium,
    "markets": markets,
    "kinetochores": kinetochores,
    "containment": containment,
    "bark beetles": bark_beetles,
    "drifters": drifters,
    "silt": silt,
    "shear building": shear_building,
    "water": water,
    "argon": argon,
    "hammock": hammock,
    "cyclists": cyclists,
    "couples": couples,
    "pigeons": pigeons,
    "resonators": resonators,
    "Rayleigh oscillators": rayleigh_oscillators,
    "magnets": magnets,
    "tag": tag,
    "tethered satellites": tethered_satellites,
    "galaxy group": galaxy_group,
    "midges": midges,
    "moored boats": moored_boats,
}
