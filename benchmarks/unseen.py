"""Small textbook models and their variants, as a newcomer from each field simulates them.

A seed draws the sizes, the graph, the weights and the starts. Of each system only the types are the
truth: own motion, shared motion and alignment are in the runs alone.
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
    communities,
    distances,
    everyone,
    grid,
    heeding,
    hierarchy,
    lattice,
    length,
    linear,
    mutual,
    nobody,
    one_law,
    picks,
    polygon,
    small_world,
    sparse_graph,
    star,
    three_laws,
    tree,
    turned,
    two_laws,
    waves,
)
from benchmarks.scenarios import Case
from hetips.core.support.arrays import Floats


def water_tanks(seed: int) -> Case:
    """Leaking tanks level through pipes by Torricelli's law, and one is fed. Metres, odeint."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    graph = mutual(rng, tree(rng, n), 0.8, 1.2) / rng.uniform(0.7, 1.4, (n, 1))
    system = one_law(graph, lambda r: 0.01 * r / (r**2 + 4e-4) ** 0.25)
    pump, x = 0.004 * np.eye(n)[:, :1], rng.uniform(0.3, 2.0, (15, n, 1))
    runs = by_odeint(lambda t, x: system.drift(x) + pump - 0.001 * np.sqrt(x), x, 90, 1.0)
    return Case(system, blur(rng, runs, 3e-4), 1.0)


def island_populations(seed: int) -> Case:
    """Logistic populations trade migrants, through good and bad seasons. Head, years, noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 11))
    system = one_law(0.6 * sparse_graph(rng, n, 2.8, symmetric=True), linear)
    growth, capacity = rng.uniform(0.6, 1.2, (n, 1)), rng.uniform(800, 1500, (n, 1))

    def rate(t: float, x: Floats) -> Floats:
        return system.drift(x) + growth * x * (1 - x / capacity) + 60 * np.sin(2 * np.pi * t)

    x = rng.uniform(200, 2000, (40, n, 1))
    return Case(system, euler(rng, rate, x, 48, 1 / 12, 30, substeps=4), 1 / 12)


def bounded_confidence(seed: int) -> Case:
    """Everyone heeds all opinions within a sharp bound, and no others. A map, with some noise."""
    rng = np.random.default_rng(seed)
    n, bound = int(rng.integers(10, 17)), rng.uniform(0.2, 0.3)
    system = one_law(0.4 * everyone(n) / n, lambda r: r * (r < bound))
    x = rng.uniform(0, 1, (120, n, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 25, 1.0, 0.002), 1.0)


def rossler_network(seed: int) -> Case:
    """Chaotic Rössler oscillators drive each other too weakly to lock. solve_ivp, no noise."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    system = one_law(0.04 * sparse_graph(rng, n, 1.8), linear)
    pace = rng.permutation(np.linspace(0.85, 1.15, n))

    def rate(t: float, state: Floats) -> Floats:
        x, y, z = np.moveaxis(state, -1, 0)
        own = np.stack([-pace * y - z, pace * x + 0.165 * y, 0.2 + z * (x - 5.7)], axis=-1)
        return own + system.drift(state)

    x = rng.uniform([-6, -6, 0], [6, 6, 0.5], (1, n, 3))
    return Case(system, by_solve_ivp(rate, x, 3000, 0.04), 0.04)


def limit_cycles(seed: int) -> Case:
    """Stuart and Landau's oscillators of unlike paces couple on a small world. Noisy Heun."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 15))
    system = one_law(0.15 * small_world(rng, n), linear)
    pace = rng.uniform(1, 3, (n, 1))

    def rate(t: float, x: Floats) -> Floats:
        return system.drift(x) + (1 - length(x) ** 2) * x + pace * turned(x)

    return Case(system, heun(rng, rate, rng.normal(0, 0.8, (16, n, 2)), 200, 0.05, 0.04), 0.05)


def safe_speed(seed: int) -> Case:
    """Cars drive as fast as they can stop within the gap, behind a restless lorry. Metres, RK4."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    system = one_law(np.diag(rng.uniform(0.9, 1.1, n - 1), -1), lambda r: np.sqrt(16 + 8 * r) - 8)
    whim, lorry = waves(rng, 0.05, 0.5, (20, 1, 1)), np.eye(n)[:, :1]
    x = -np.cumsum(rng.uniform(8, 110, (20, n, 1)), axis=1)
    runs = rk4(lambda t, x: system.drift(x) + lorry * (10 + 2.5 * whim(t)), x, 100, 0.2)
    return Case(system, blur(rng, runs, 0.02), 0.2)


def cell_sorting(seed: int) -> Case:
    """Cells of one kind adhere, and those of two kinds only push apart. Microns, minutes, noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 13))
    kind = rng.permutation(n) < n // 2
    alike = np.equal.outer(kind, kind) * everyone(n)
    system = two_laws(
        alike,
        everyone(n) - alike,
        [lambda r: 0.3 * (r - 10) * np.exp(-r / 9), lambda r: -2 * np.exp(-r / 7)],
    )
    x = lattice(rng, 50, n, 9)
    return Case(system, diffuse(rng, lambda t, x: system.drift(x), x, 50, 0.5, 0.15), 0.5)


def foraging_swarm(seed: int) -> Case:
    """Gazi and Passino's swarm holds together as it climbs a plane of nutrient. DOP853, exact."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 21))
    system = one_law(everyone(n) / n, lambda r: r * (1 - 8 * np.exp(-(r**2) / 1.5)))
    slope, x = rng.normal(0, 0.5, 3), rng.uniform(-4, 4, (12, n, 3))
    return Case(system, solve(lambda t, x: system.drift(x) + slope, x, 60, 0.05), 0.05)


def edge_tension(seed: int) -> Case:
    """Robots meet by Ji and Egerstedt's law, which keeps each radio link. Metres, Euler, mocap."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 15))
    system = one_law(0.25 * (communities(rng, n) > 0), lambda r: r * (8 - r) / (4 - r) ** 2)
    x = rng.uniform(-1.1, 1.1, (25, n, 2))
    runs = euler(rng, lambda t, x: system.drift(x), x, 90, 0.033)
    return Case(system, blur(rng, runs, 5e-4), 0.033)


def lamprey_cord(seed: int) -> Case:
    """Segments of a spinal cord entrain their neighbours, more so headward. Radians, noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 15))
    graph = np.diag(rng.uniform(3, 4, n - 1), 1) + np.diag(rng.uniform(2, 2.5, n - 1), -1)
    system = one_law(graph, np.sin)
    pace = 2 * np.pi * (np.linspace(1.6, 1.3, n)[:, None] + rng.normal(0, 0.05, (n, 1)))
    x = rng.uniform(0, 2 * np.pi, (1, n, 1))
    return Case(system, euler(rng, lambda t, x: pace + system.drift(x), x, 7000, 0.05, 1.5), 0.05)


def wolf_pack(seed: int) -> Case:
    """Muro's wolves close to a safe range and spread out, and the elk flees. Metres, noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    hunt = star(rng, n)
    flight = 1.0 * (hunt.T > 0)
    system = three_laws(
        [hunt, everyone(n) - both_ways(flight), flight],
        [
            lambda r: 5 * np.tanh((r - 8) / 10),
            lambda r: -3 * np.exp(-r / 8),
            lambda r: -20 / (r + 8),
        ],
    )
    x = lattice(rng, 30, n, 20)
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 100, 0.2, 0.3, 2), 0.2)


def two_moods(seed: int) -> Case:
    """One spouse follows the other's mood, who responds only to small gaps. Days, noisy steps."""
    rng = np.random.default_rng(seed)
    system = two_laws(
        rng.uniform(0.3, 0.5) * np.eye(2, k=1),
        rng.uniform(0.8, 1.2) * np.eye(2, k=-1),
        [linear, lambda r: r * np.exp(-(r**2) / 2)],
    )
    temper, x = rng.normal(0, 0.7, (2, 1)), rng.normal(0, 1.5, (1, 2, 1))
    runs = euler(rng, lambda t, x: system.drift(x) + 0.25 * (temper - x), x, 12000, 0.25, 1.0)
    return Case(system, runs, 0.25)


def zealots(seed: int) -> Case:
    """Voters heed two others with a saturating pull, and three heed nobody. Weekly polls, noisy."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(30, 41))
    graph = heeding(rng, picks(rng, n, 2), 0.5, 1.0)
    graph[:3] = 0
    system = one_law(graph, lambda r: 3 * np.tanh(r / 20))
    x = rng.uniform(0, 100, (80, n, 1))
    return Case(system, euler(rng, lambda t, x: system.drift(x), x, 25, 1.0, 0.5), 1.0)


def janus_swimmers(seed: int) -> Case:
    """Active Brownian spheres swim on as their headings diffuse, each by itself. Microns, video."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 17))
    turns = rng.normal(0, np.sqrt(2 * 0.2 * 0.1), (1, 2000, n))
    headings = rng.uniform(0, 2 * np.pi, n) + np.cumsum(turns, axis=1)
    v = rng.uniform(2, 4, (n, 1)) * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    steps = 0.1 * v + rng.normal(0, np.sqrt(2 * 0.2 * 0.1), v.shape)
    runs = rng.uniform(0, 100, (n, 2)) + np.cumsum(steps, axis=1)
    return Case(nobody(n), blur(rng, runs, 0.03), 0.1, {"order": None})


def share_prices(seed: int) -> Case:
    """Prices follow geometric Brownian motions with one market factor. Dollars, trading days."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 16))
    market = rng.uniform(0.6, 1.4, (n, 1)) * rng.normal(0, 0.009, (1, 1500, 1, 1))
    returns = 2e-4 + market + rng.uniform(0.008, 0.02, (n, 1)) * rng.normal(0, 1, (1, 1500, n, 1))
    return Case(nobody(n), rng.uniform(20, 200, (n, 1)) * np.exp(np.cumsum(returns, axis=1)), 1.0)


def hertz_balls(seed: int) -> Case:
    """Soft balls of unlike masses collide in a dish, by Hertz's law. Centimetres, Verlet."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    graph = everyone(n) / rng.uniform(0.7, 1.4, (n, 1))
    system = one_law(graph, lambda r: -800 * np.maximum(4 - r, 0) ** 1.5)
    x, v = lattice(rng, 4, n, 8), rng.normal(0, 12, (4, n, 2))
    runs = verlet(lambda x: system.drift(x) - 15 * x, x, v, 1000, 0.01, 4)
    return Case(system, runs, 0.01, {"order": 2})


def spring_blocks(seed: int) -> Case:
    """Burridge and Knopoff's blocks stick and slip under a creeping plate. Displacements, RK4."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 10))
    system = one_law(mutual(rng, np.eye(n, k=1), 2, 4), linear)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) + 0.2 * t - x - np.tanh(v / 0.05) / (1 + np.abs(v))

    x = rng.uniform(-1, 1, (10, n, 1))
    return Case(system, as_ode(rk4, force, x, 0 * x, 600, 0.04), 0.04, {"order": 2})


def figure_of_eight(seed: int) -> Case:
    """Three nearly equal bodies start near Chenciner and Montgomery's orbit. DOP853, no noise."""
    rng = np.random.default_rng(seed)
    system = one_law(everyone(3) * rng.uniform(0.997, 1.003, 3), lambda r: 1 / r**2)
    x = np.outer([1, -1, 0], [0.97000436, -0.24308753]) + rng.normal(0, 0.005, (1, 3, 2))
    v = np.outer([1, 1, -2], [0.46620369, 0.43236573]) + rng.normal(0, 0.005, (1, 3, 2))
    runs = as_ode(solve, lambda t, x, v: system.drift(x), x, v, 1000, 0.02)
    return Case(system, runs, 0.02, {"order": 2})


def hanging_springs(seed: int) -> Case:
    """Bobs swing and bounce on a string of springs below a hook. Metres, odeint, filmed noisily."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 6))
    free = 1 - np.eye(n)[:, :1]
    graph = free * mutual(rng, np.eye(n, k=1), 15, 25) / rng.uniform(0.15, 0.3, (n, 1))
    system = one_law(graph, lambda r: r - 0.3)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return system.drift(x) - free * np.array([0, 9.81]) - 0.05 * v

    angles = rng.normal(0, 0.5, (3, n, 1))
    links = rng.uniform(0.4, 0.6, angles.shape) * np.dstack([np.sin(angles), -np.cos(angles)])
    x = np.cumsum(free * links, axis=1)
    runs = as_ode(by_odeint, force, x, 0 * x, 900, 1 / 60)
    return Case(system, blur(rng, runs, 2e-4), 1 / 60, {"order": 2})


def alpha_lattice(seed: int) -> Case:
    """Olfati-Saber's flock spaces out and aligns within range, bound for one goal. Plain Euler."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(8, 14))

    def bump(r: Floats) -> Floats:
        return (1 + np.cos(np.pi * np.clip((r / 12 - 0.2) / 0.8, 0, 1))) / 2

    system = one_law(everyone(n), lambda r: 5 * bump(r) * (r - 7) / np.sqrt(1 + (r - 7) ** 2))
    cruise = rng.normal(0, 2, 2)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        navigation = 0.1 * (t * cruise - x) + 0.3 * (cruise - v)
        return system.drift(x) + align(0.3 * bump(distances(x)), v) + navigation

    x, v = lattice(rng, 14, n, 6), rng.normal(0, 2, (14, n, 2))
    runs = inertial_euler(rng, force, x, v, 150, 0.04, semi_implicit=False)
    return Case(system, runs, 0.04, {"order": 2})


def kremer_grest(seed: int) -> Case:
    """Beads on finitely extensible bonds exclude each other, in a cavity. Reduced units, BAOAB."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 8))

    def core(r: Floats) -> Floats:
        return np.minimum(24 / r**7 - 48 / r**13, 0)

    bonds = both_ways(np.eye(n, k=1))
    system = two_laws(
        bonds, everyone(n) - bonds, [lambda r: core(r) + 30 * r / (1 - (r / 1.5) ** 2), core]
    )
    coil = np.column_stack([0.7 * polygon(4)[np.arange(n) % 4], 0.3 * (np.arange(n) - n / 2)])
    x = coil + rng.normal(0, 0.02, (8, n, 3))
    runs = baoab(rng, lambda x: system.drift(x) - 3 * x, x, 590, 0.012, 0.5, 1.0, 3)
    return Case(system, runs, 0.012, {"order": 2})


def salt_cluster(seed: int) -> Case:
    """A hot cube of eight ions, with Coulomb's force and Born and Mayer's core. Å, ps, Verlet."""
    rng = np.random.default_rng(seed)
    corners = rng.permutation(np.indices((2, 2, 2)).reshape(3, -1).T)
    sodium = corners.sum(axis=1) % 2 == 0
    masses, unlike = np.where(sodium, 23.0, 35.45)[:, None], np.not_equal.outer(sodium, sodium)
    system = two_laws(
        unlike / masses,
        (everyone(8) - unlike) / masses,
        [lambda r: 1.39e5 / r**2 - 3.6e7 * np.exp(-r / 0.32), lambda r: -1.39e5 / r**2],
    )
    x = 2.6 * corners + rng.normal(0, 0.08, (3, 8, 3))
    v = rng.normal(0, 32, x.shape) / np.sqrt(masses)
    return Case(system, verlet(system.drift, x, v, 1000, 0.006, 3), 0.006, {"order": 2})


def breathing_dna(seed: int) -> Case:
    """Peyrard and Bishop's base pairs open in Morse wells, and are stacked. Å, ps, Langevin."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 17))
    system = one_law(both_ways(np.eye(n, k=1)), lambda r: 1.9 * r)
    depth = rng.choice([1.3, 1.9], (n, 1))

    def force(x: Floats) -> Floats:
        stretch = np.exp(-4.45 * x)
        return system.drift(x) + 8.9 * depth * stretch * (stretch - 1)

    runs = baoab(rng, force, rng.uniform(0, 0.3, (2, n, 1)), 3000, 0.04, 0.2, 0.8, 4)
    return Case(system, runs, 0.04, {"order": 2})


def quarter_car(seed: int) -> Case:
    """A body and a wheel share a progressive spring and a damper, after a jolt. Metres, odeint."""
    rng = np.random.default_rng(seed)
    masses = np.array([[rng.uniform(250, 400)], [rng.uniform(35, 50)]])
    graph, wheel = everyone(2) / masses, np.array([[0], [1]])
    system = one_law(graph, lambda r: 2e4 * (r - 0.5) + 1e6 * (r - 0.5) ** 3)

    def force(t: float, x: Floats, v: Floats) -> Floats:
        tyre = 1.8e5 * wheel * (0.3 - x) / masses
        return system.drift(x) + align(600 * graph, v) + tyre - 9.81

    x = np.array([[0.68], [0.28]]) + rng.uniform(-1, 1, (10, 2, 1)) * np.array([[0.1], [0.04]])
    runs = as_ode(by_odeint, force, x, rng.normal(0, 0.4, x.shape), 400, 0.004)
    return Case(system, blur(rng, runs, 1e-5), 0.004, {"order": 2})


def orbital_formation(seed: int) -> Case:
    """Deputies steer towards craft of higher rank, in Hill's turning frame. Metres, RK4, exact."""
    rng = np.random.default_rng(seed)
    n, orbit = int(rng.integers(5, 9)), 1.1e-3
    graph = hierarchy(rng, n, 2)
    system = one_law(graph, lambda r: 0.012 * np.tanh(r / 400))
    coriolis = 2 * orbit * np.array([[0, -1, 0], [1, 0, 0], [0, 0, 0]])

    def force(t: float, x: Floats, v: Floats) -> Floats:
        tide = orbit**2 * np.array([3, 0, -1]) * x
        return system.drift(x) + align(1e-3 * graph, v) + tide + v @ coriolis

    x = rng.normal(0, [60, 250, 150], (8, n, 3))
    v = rng.normal(0, 0.1, x.shape) - 2 * orbit * x[..., :1] * np.array([0, 1, 0])
    return Case(system, as_ode(rk4, force, x, v, 200, 15.0), 15.0, {"order": 2})


def zebrafish(seed: int) -> Case:
    """A few fish cruise in a round tank, and all keep a body length apart. Cm, noisy, filmed."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 6))
    graph = everyone(n) * rng.uniform(0.7, 1.3, (n, 1))
    system = one_law(graph, lambda r: 3.5 * (r - 4) / (1 + (r / 10) ** 2))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        wall = 4 * np.maximum(1 - 20 / length(x), 0) * x
        return system.drift(x) + 1.5 * (1 - length(v) / 10) * v - wall

    x, v = lattice(rng, 1, n, 6), rng.normal(0, 6, (1, n, 2))
    runs = inertial_euler(rng, force, x, v, 9000, 0.05, 8, substeps=2)
    return Case(system, blur(rng, runs, 0.005), 0.05, {"order": 2})


def conga_line(seed: int) -> Case:
    """Dancers relax to Bando's speed towards the one ahead, and the first weaves. Noisy steps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(10, 17))
    haste, first = rng.uniform(1.6, 2.4, (n, 1)), np.eye(n)[:, :1]
    system = one_law(haste * np.eye(n, k=-1), lambda r: 0.8 * (np.tanh(2 * (r - 1)) + 0.8))
    turn = waves(rng, 0.1, 0.5, (1,))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        heading = 0.15 * t + turn(t)
        course = 0.8 * np.concatenate([np.cos(heading), np.sin(heading)])
        return system.drift(x) + haste * (first * course - v)

    x = rng.normal(0, 0.2, (1, n, 2)) - np.outer(np.arange(n), [1, 0])
    runs = inertial_euler(rng, force, x, 0 * x, 3000, 0.1, 0.2)
    return Case(system, runs, 0.1, {"order": 2})


def jelly_sheet(seed: int) -> Case:
    """A free sheet wobbles on stiffening edges and diagonals that go slack. Pixels, midpoint."""
    rng = np.random.default_rng(seed)
    plan = 40 * grid(int(rng.integers(3, 6)), int(rng.integers(4, 7)))
    apart = distances(plan)
    system = two_laws(
        1.0 * (apart == 40),
        1.0 * ((apart > 40) & (apart < 60)),
        [lambda r: 60 * (r - 40) + 0.3 * (r - 40) ** 3, lambda r: 30 * np.maximum(r - 54, 0)],
    )
    x = plan + rng.normal(0, 4, (5, *plan.shape))
    v = rng.normal(0, 30, x.shape)
    runs = midpoint(lambda t, x, v: system.drift(x) - 0.4 * v, x, v, 240, 1 / 60, 3)
    return Case(system, runs, 1 / 60, {"order": 2})


def penning_trap(seed: int) -> Case:
    """Ions of unlike masses trace epicycles in a trap, each by itself. Microseconds, RK4."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 11))
    lightness = 40 / rng.uniform(24, 48, (n, 1))
    field = np.array([[0, -2.4, 0], [2.4, 0, 0], [0, 0, 0]])

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return lightness * (v @ field + np.array([0.25, 0.25, -0.5]) * x)

    x, v = rng.normal(0, 1, (2, n, 3)), rng.normal(0, 0.6, (2, n, 3))
    return Case(nobody(n), as_ode(rk4, force, x, v, 1000, 0.08), 0.08, {"order": 2})


def postural_sway(seed: int) -> Case:
    """People in a ring sway on one moving floor, and each balances alone. Cm, noisy substeps."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 10))
    spots, floor = 80 * polygon(n), waves(rng, 0.5, 4, (2,))
    stiffness, damping = rng.uniform(4, 10, (n, 1)), rng.uniform(1, 2.5, (n, 1))

    def force(t: float, x: Floats, v: Floats) -> Floats:
        return stiffness * (spots - x) - damping * v + 3 * floor(t)

    x = spots + rng.normal(0, 0.5, (1, n, 2))
    runs = inertial_euler(rng, force, x, 0 * x, 3000, 0.04, 1.5, substeps=4)
    return Case(nobody(n), runs, 0.04, {"order": 2})


UNSEEN: dict[str, Callable[[int], Case]] = {
    "water tanks": water_tanks,
    "island populations": island_populations,
    "bounded confidence": bounded_confidence,
    "Rössler network": rossler_network,
    "limit cycles": limit_cycles,
    "safe speed": safe_speed,
    "cell sorting": cell_sorting,
    "foraging swarm": foraging_swarm,
    "edge tension": edge_tension,
    "lamprey cord": lamprey_cord,
    "wolf pack": wolf_pack,
    "two moods": two_moods,
    "zealots": zealots,
    "Janus swimmers": janus_swimmers,
    "share prices": share_prices,
    "Hertz balls": hertz_balls,
    "spring blocks": spring_blocks,
    "figure of eight": figure_of_eight,
    "hanging springs": hanging_springs,
    "alpha lattice": alpha_lattice,
    "Kremer-Grest chain": kremer_grest,
    "salt cluster": salt_cluster,
    "breathing DNA": breathing_dna,
    "quarter car": quarter_car,
    "orbital formation": orbital_formation,
    "zebrafish": zebrafish,
    "conga line": conga_line,
    "jelly sheet": jelly_sheet,
    "Penning trap": penning_trap,
    "postural sway": postural_sway,
}
