"""Tracks that cannot have influenced each other, with some real partners among them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from benchmarks.recordings import recordings
from hetips import Trajectories
from hetips.core.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Mixture:
    """Only agents of one ``group`` were recorded together. Some have known ``leaders``."""

    data: Trajectories
    group: Ints
    leaders: dict[int, int]


def side_by_side(parts: list[Floats], dt: float, leaders: dict[int, int] | None = None) -> Mixture:
    run = np.concatenate(parts, axis=1)
    group = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    return Mixture(Trajectories([run], dt, list(map(str, range(len(group))))), group, leaders or {})


def players(rng: np.random.Generator, n_frames: int, n_agents: int, dt: float) -> Floats:
    """Independent agents whose velocities wander for about three seconds."""
    keep, kicks = np.exp(-dt / 3), rng.standard_normal((n_frames + 200, n_agents, 2))
    velocities = lfilter([2 * np.sqrt(1 - keep**2)], [1, -keep], kicks, axis=0)[200:]
    return rng.uniform(-30, 30, (n_agents, 2)) + dt * velocities.cumsum(axis=0)


def joined(rng: np.random.Generator, n_frames: int, n_agents: int, every: int) -> Mixture:
    marks = players(rng, n_frames + every, n_agents, 0.05)[::every]
    run = CubicSpline(every * np.arange(len(marks)), marks)(np.arange(n_frames))
    return side_by_side(np.split(run, n_agents, axis=1), 0.05)


def splines(seed: int) -> Mixture:
    """Six to ten players who are marked every second or three, for 10 to 60 seconds."""
    rng = np.random.default_rng(seed)
    return joined(rng, rng.choice([200, 400, 1200]), rng.integers(6, 11), rng.choice([20, 60]))


def real(folder: Path, seed: int) -> Iterator[tuple[str, Mixture]]:
    """Each recording's agents at different times: one by one, and in two lines of partners."""
    rng = np.random.default_rng(seed)
    for name, (data, leaders) in recordings(folder):
        run, length = data.runs[0], len(data.runs[0]) // 3
        some = rng.permutation(run.shape[1])[:8]
        starts = rng.permutation(np.linspace(0, 2 * length, len(some)).astype(int))
        parts = [run[t : t + length, [k]] for k, t in zip(some, starts, strict=True)]
        yield f"{name}, one by one", side_by_side(parts, data.dt)

        last = rng.permutation([k for k in leaders if k not in leaders.values()] or list(leaders))
        line = [int(last[0])]
        while len(line) < 6:
            line.append(leaders[line[-1]])
        length = int(len(run) * rng.uniform(0.35, 0.5))
        parts = [run[:length, line], run[-length:, line]]
        ahead = {k: k + 1 for k in range(11) if k != 5}
        yield f"{name}, two lines", side_by_side(parts, data.dt, ahead)
    fish = np.load(folder / "formats" / "fish100.npy")
    whole = np.argsort(np.isnan(fish).sum(axis=(0, 2)))[:40]
    for size in (1, 1, 8, 8):
        groups = rng.permutation(whole)[:16].reshape(-1, size)
        starts = np.linspace(0, 150, len(groups)).astype(int)
        parts = [fish[t : t + 150, k] for k, t in zip(groups, starts, strict=True)]
        yield "fish", side_by_side(parts, 1 / 32)
