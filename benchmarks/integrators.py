"""The ways in which people simulate. Each gives runs (runs, frames, N, d)."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import odeint, solve_ivp

from hetips import System
from hetips.core.support.arrays import Floats

# The rate of change of a state (runs, N, d), at a time.
Rate = Callable[[float, Floats], Floats]
# The acceleration (runs, N, d), from the time, the positions and the velocities.
Force = Callable[[float, Floats, Floats], Floats]
_SUBSTEPS = 10


def solve(rate: Rate, starts: Floats, n_steps: int, dt: float) -> Floats:
    """Runs (runs, frames, N, d) of an ODE, with no noise and next to no error of integration."""
    times = dt * np.arange(n_steps + 1)
    solved = solve_ivp(
        lambda t, flat: rate(t, flat.reshape(starts.shape)).ravel(),
        times[[0, -1]],
        starts.ravel(),
        "DOP853",
        times,
        rtol=1e-11,
        atol=1e-12,
    )
    return solved.y.T.reshape(-1, *starts.shape).swapaxes(0, 1)


def solve_inertial(system: System, x: Floats, v: Floats, n_steps: int, dt: float) -> Floats:
    """The same for unit masses, on which the system's drift acts as a force."""
    d = x.shape[-1]

    def rate(_: float, state: Floats) -> Floats:
        return np.concatenate([state[..., d:], system.drift(state[..., :d])], axis=-1)

    return solve(rate, np.concatenate([x, v], axis=-1), n_steps, dt)[..., :d]


def diffuse(
    rng: np.random.Generator, rate: Rate, x: Floats, n_steps: int, dt: float, sigma: Floats | float
) -> Floats:
    """Runs of an SDE, in Euler steps finer than the frames."""
    frames, h = [x], dt / _SUBSTEPS
    for step in range(n_steps * _SUBSTEPS):
        x = x + h * rate(step * h, x) + sigma * np.sqrt(h) * rng.standard_normal(x.shape)
        if (step + 1) % _SUBSTEPS == 0:
            frames.append(x)
    return np.stack(frames, axis=1)


def euler(
    rng: np.random.Generator,
    rate: Rate,
    x: Floats,
    n_frames: int,
    dt: float,
    sigma: float = 0.0,
    substeps: int = 1,
) -> Floats:
    frames, h = [], dt / substeps
    for step in range(n_frames * substeps):
        if step % substeps == 0:
            frames.append(x)
        x = x + h * rate(step * h, x) + sigma * np.sqrt(h) * rng.standard_normal(x.shape)
    return np.stack(frames, axis=1)


def inertial_euler(
    rng: np.random.Generator,
    force: Force,
    x: Floats,
    v: Floats,
    n_frames: int,
    dt: float,
    sigma: float = 0.0,
    substeps: int = 1,
    semi_implicit: bool = True,
) -> Floats:
    """Positions move with the new velocity if ``semi_implicit``, and with the old one if not."""
    frames, h = [], dt / substeps
    for step in range(n_frames * substeps):
        if step % substeps == 0:
            frames.append(x)
        new = v + h * force(step * h, x, v) + sigma * np.sqrt(h) * rng.standard_normal(x.shape)
        x, v = x + h * (new if semi_implicit else v), new
    return np.stack(frames, axis=1)


def verlet(
    force: Callable[[Floats], Floats], x: Floats, v: Floats, n_frames: int, dt: float, substeps: int
) -> Floats:
    frames, h, a = [], dt / substeps, force(x)
    for step in range(n_frames * substeps):
        if step % substeps == 0:
            frames.append(x)
        x = x + h * v + h**2 / 2 * a
        before, a = a, force(x)
        v = v + h / 2 * (before + a)
    return np.stack(frames, axis=1)


def rk4(rate: Rate, x: Floats, n_frames: int, dt: float) -> Floats:
    frames = []
    for t in dt * np.arange(n_frames):
        frames.append(x)
        k1 = rate(t, x)
        k2 = rate(t + dt / 2, x + dt / 2 * k1)
        k3 = rate(t + dt / 2, x + dt / 2 * k2)
        x = x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(t + dt, x + dt * k3))
    return np.stack(frames, axis=1)


def by_odeint(rate: Rate, starts: Floats, n_frames: int, dt: float) -> Floats:
    """Each run by itself, at the default tolerances."""
    shape, times = starts.shape[1:], dt * np.arange(n_frames)
    runs = [
        odeint(lambda y, t: rate(t, y.reshape(shape)).ravel(), start.ravel(), times)
        for start in starts
    ]
    return np.reshape(runs, (len(starts), n_frames, *shape))


def by_solve_ivp(rate: Rate, starts: Floats, n_frames: int, dt: float) -> Floats:
    """Each run by itself, with RK45 at tolerances that are tightened only a little."""
    shape, times = starts.shape[1:], dt * np.arange(n_frames)
    runs = [
        solve_ivp(
            lambda t, y: rate(t, y.reshape(shape)).ravel(),
            (0, times[-1]),
            start.ravel(),
            t_eval=times,
            rtol=1e-6,
            atol=1e-9,
        ).y.T
        for start in starts
    ]
    return np.reshape(runs, (len(starts), n_frames, *shape))


def as_ode(
    solver: Callable[[Rate, Floats, int, float], Floats],
    force: Force,
    x: Floats,
    v: Floats,
    n_frames: int,
    dt: float,
) -> Floats:
    """The positions of a system with inertia, solved with the velocities as part of the state."""
    d = x.shape[-1]

    def rate(t: float, y: Floats) -> Floats:
        return np.concatenate([y[..., d:], force(t, y[..., :d], y[..., d:])], axis=-1)

    return solver(rate, np.concatenate([x, v], axis=-1), n_frames, dt)[..., :d]


def heun(
    rng: np.random.Generator, rate: Rate, x: Floats, n_frames: int, dt: float, sigma: float
) -> Floats:
    """The stochastic predictor and corrector, at one step a frame."""
    frames = []
    for t in dt * np.arange(n_frames):
        frames.append(x)
        slope, kick = rate(t, x), sigma * np.sqrt(dt) * rng.standard_normal(x.shape)
        x = x + dt / 2 * (slope + rate(t + dt, x + dt * slope + kick)) + kick
    return np.stack(frames, axis=1)


def baoab(
    rng: np.random.Generator,
    force: Callable[[Floats], Floats],
    x: Floats,
    n_frames: int,
    dt: float,
    friction: float,
    speed: float,
    substeps: int,
) -> Floats:
    """Leimkuhler and Matthews's Langevin splitting, at a thermal ``speed`` along each axis."""
    frames, h = [], dt / substeps
    kept, v, a = np.exp(-friction * h), speed * rng.standard_normal(x.shape), force(x)
    for step in range(n_frames * substeps):
        if step % substeps == 0:
            frames.append(x)
        before = v + h / 2 * a
        v = kept * before + speed * np.sqrt(1 - kept**2) * rng.standard_normal(x.shape)
        x = x + h / 2 * (before + v)
        a = force(x)
        v = v + h / 2 * a
    return np.stack(frames, axis=1)


def midpoint(force: Force, x: Floats, v: Floats, n_frames: int, dt: float, substeps: int) -> Floats:
    frames, h = [], dt / substeps
    for step in range(n_frames * substeps):
        if step % substeps == 0:
            frames.append(x)
        half = v + h / 2 * force(step * h, x, v)
        x, v = x + h * half, v + h * force((step + 0.5) * h, x + h / 2 * v, half)
    return np.stack(frames, axis=1)


def blur(rng: np.random.Generator, runs: Floats, noise: float) -> Floats:
    return runs + noise * rng.standard_normal(runs.shape)
