"""A star and its planets: the solar system from JPL's ephemeris, and others with other laws."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.accuracy import FIRST_SEED
from hetips import InteractionLearner, ReliabilityWarning
from hetips.core.support.arrays import Floats

BODIES = "sun", "mercury", "venus", "earthmoon", "mars", "jupiter", "saturn", "uranus", "neptune"
_YEAR_1980 = 2444239.5


@dataclass(frozen=True)
class Orbits:
    """Positions (frames, N, 3) with the star first, and masses as shares of the star's."""

    positions: Floats
    dt: float
    masses: Floats
    exponent: float

    def fit(self) -> InteractionLearner:
        with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
            return InteractionLearner(order=2).fit(self.positions, dt=self.dt)


def solar_system(years: float = 30, dt: float = 2.0, first_day: float = _YEAR_1980) -> Orbits:
    """DE421, in astronomical units and days. A planet's moons count as part of it."""
    import de421
    from jplephem.ephem import Ephemeris

    ephemeris, days = Ephemeris(de421), first_day + np.arange(0, years * 365.25, dt)
    positions = np.stack([ephemeris.position(body, days).T for body in BODIES], axis=1)
    masses = np.array([getattr(ephemeris, f"GM{key}") for key in "S12B45678"])
    return Orbits(positions / ephemeris.AU, dt, masses / masses[0], -2.0)


def star_system(seed: int, exponent: float, n_planets: int = 6, n_steps: int = 4000) -> Orbits:
    """Masses over three decades and distances over one, with 50 frames to the shortest year."""
    rng, dt = np.random.default_rng(seed), 2 * np.pi / 50
    masses = np.append(1, rng.permutation(np.logspace(-6, -3, n_planets)))
    radii = np.geomspace(1, 15, n_planets) * rng.uniform(0.95, 1.05, n_planets)
    angles = rng.uniform(0, 2 * np.pi, n_planets)
    outward = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    onward = np.cross([0, 0, 1], outward) + 0.04 * rng.standard_normal(outward.shape)
    state = np.zeros((2, n_planets + 1, 3))
    state[:, 1:] = radii[:, None] * outward, radii[:, None] ** ((exponent + 1) / 2) * onward
    state -= np.average(state, axis=1, weights=masses)[:, None]

    def change(_: float, flat: Floats) -> Floats:
        x, v = flat.reshape(state.shape)
        gaps = x - x[:, None]
        r = np.linalg.norm(gaps, axis=-1) + np.eye(len(x))
        return np.append(v, np.einsum("ij,ijd->id", masses * r ** (exponent - 1), gaps))

    times = dt * np.arange(n_steps)
    solved = solve_ivp(
        change, times[[0, -1]], state.ravel(), "DOP853", times, rtol=1e-12, atol=1e-16
    )
    return Orbits(solved.y.T.reshape(-1, *state.shape)[:, 0], dt, masses, exponent)


def read_law(model: InteractionLearner) -> tuple[float, Floats]:
    """The slope of the first kernel on log-log axes, and the planets' masses from the star's row.

    The star's own mass is the weight that it has in the heaviest planet's row.
    """
    r = np.geomspace(*model.result_.distance_quantiles[0, [1, 99]], 100)
    slope = np.polyfit(np.log(r), np.log(np.abs(model.kernels(r)[:, 0])), 1)[0]
    weights = model.graph_[0, 1:]
    return float(slope), weights / model.graph_[1 + weights.argmax(), 0]


def planets() -> Iterator[dict[str, str]]:
    """The Sun's mass over each planet's, beside JPL's."""
    orbits = solar_system()
    model = orbits.fit()
    slope, masses = read_law(model)
    yield {"": "types", "JPL": "1", "hetips": str(model.n_types_)}
    yield {"": "exponent", "JPL": "-2", "hetips": f"{slope:.6f}"}
    for body, true, found in zip(BODIES[1:], orbits.masses[1:], masses, strict=True):
        yield {"": body, "JPL": f"{1 / true:,.1f}", "hetips": f"{1 / found:,.1f}"}


def stars(repeats: int) -> Iterator[dict[str, str]]:
    for exponent in (-1.0, -1.5, -2.5):
        right, slips = 0, []
        for seed in range(FIRST_SEED, FIRST_SEED + repeats):
            orbits = star_system(seed, exponent)
            model = orbits.fit()
            slope, masses = read_law(model)
            slips.append(abs(slope - exponent))
            right += model.n_types_ == 1 and np.allclose(masses, orbits.masses[1:], 0.01, 0)
        yield {
            "Exponent": str(exponent),
            "One type, all masses within 1%": f"{right} of {repeats}",
            "Largest error in the exponent": f"{max(slips):.1e}",
        }
