"""Recordings that are spoiled in ways that trackers' users report, and the same ones unspoiled."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import savgol_filter

from benchmarks.motion import flock, random_system, springs, surrounded
from benchmarks.scenarios import Case, attraction, network, repulsion
from hetips import System
from hetips.core.support.arrays import Floats, Mask

Draw = Callable[[int], Case]


def long_run(seed: int, n_runs: int = 1, n_steps: int = 4000, resting: float = 0.0) -> Case:
    """Eight noisy agents in a trap, which may stand still for a share of the time, in bouts."""
    rng = np.random.default_rng(seed)
    system = random_system(rng, (lambda r: 2 * attraction(r), repulsion), 8)
    frames, still = [x := rng.standard_normal((n_runs, 8, 2))], np.zeros((n_runs, 8, 1), dtype=bool)
    for _ in range(n_steps):
        still ^= rng.random(still.shape) < np.where(still, 1 - resting, resting) / 50
        kicks = 0.4 * np.sqrt(0.05) * rng.standard_normal(x.shape)
        frames.append(x := x + ~still * (0.05 * (system.drift(x) - 0.5 * x) + kicks))
    runs = np.stack(frames, axis=1)
    return Case(system, runs + 0.005 * rng.standard_normal(runs.shape), 0.05)


short_runs = partial(surrounded, surroundings="no surroundings", n_steps=40)
two_runs = partial(surrounded, surroundings="a trap", n_runs=2, n_steps=400)
noisy_springs = partial(springs, noise=0.003)


def spoiled(draw: Draw, spoil: Callable[[Floats, np.random.Generator], Floats]) -> Draw:
    def draw_spoiled(seed: int) -> Case:
        case = draw(seed)
        return replace(case, runs=spoil(case.runs.copy(), np.random.default_rng(seed)))

    return draw_spoiled


def with_lines(runs: Floats, lost: Mask) -> Floats:
    lost[:, [0, -1]], frames = False, np.arange(runs.shape[1])
    for run, agent, axis in np.ndindex(len(runs), *runs.shape[2:]):
        track, kept = runs[run, :, agent, axis], ~lost[run, :, agent]
        track[:] = np.interp(frames, frames[kept], track[kept])
    return runs


def upsample(runs: Floats, rng: np.random.Generator) -> Floats:
    return with_lines(runs, np.indices(runs.shape[:3])[1] % rng.integers(2, 7) > 0)


def fill_crossings(runs: Floats, rng: np.random.Generator) -> Floats:
    nearest = np.sort(np.linalg.norm(runs[:, :, None] - runs[:, :, :, None], axis=-1))[..., 1]
    return with_lines(runs, nearest < np.quantile(nearest, 0.2)).round(rng.choice([5, 12]))


def smooth(runs: Floats, rng: np.random.Generator) -> Floats:
    width = int(rng.choice([5, 7, 11, 15]))
    return [
        savgol_filter(runs, width, 2, axis=1),
        uniform_filter1d(runs, width, axis=1, mode="nearest"),
        gaussian_filter1d(runs, width / 4, axis=1, mode="nearest"),
    ][rng.integers(3)]


def relabel(runs: Floats, rng: np.random.Generator) -> Floats:
    first = max(len(runs) - rng.integers(1, len(runs) // 2 + 1), 1)
    runs[first:] = runs[first:, :, rng.permutation(runs.shape[2])]
    return runs


def rescale(runs: Floats, rng: np.random.Generator) -> Floats:
    runs[len(runs) // 2 :] *= rng.choice([2.54, 10])
    return runs


def copy_one(runs: Floats, rng: np.random.Generator) -> Floats:
    noise = rng.choice([0.002, 0.01, 0.02]) * rng.standard_normal(runs[:, :, :1].shape)
    return np.concatenate([runs, runs[:, :, :1] + noise], axis=2)


def without_one(draw: Draw) -> Draw:
    """An agent that acts on three of the others, or as near three as any, is not tracked."""

    def draw_without(seed: int) -> Case:
        case = draw(seed)
        whole = case.system
        gone = np.abs(np.count_nonzero(whole.types, axis=0) - 3).argmin()
        kept = np.delete(np.arange(len(whole.graph)), gone)
        pairs = np.ix_(kept, kept)
        system = System(whole.graph[pairs], whole.types[pairs], whole.coef, whole.basis)
        return replace(case, system=system, runs=case.runs[:, :, kept])

    return draw_without


def with_jumps(seed: int) -> Case:
    """The tracker misplaces an agent for one frame, eight times."""
    case, rng = network(seed, [attraction, repulsion]), np.random.default_rng(seed)
    for run, frame, agent in rng.integers(0, [20, 20, 10], (8, 3)):
        case.runs[run, frame, agent] += rng.standard_normal(2)
    return case


def with_urges(seed: int) -> Case:
    """Each agent also has an urge of its own that lasts a few frames, which no term explains."""
    case = network(seed, [attraction, repulsion], n_runs=8, n_steps=1)
    frames, rng = [case.runs[:, 0]], np.random.default_rng(seed)
    urges = rng.standard_normal(frames[0].shape)
    for _ in range(300):
        urges = 0.6 * urges + 0.8 * rng.standard_normal(urges.shape)
        frames.append(frames[-1] + 0.005 * (case.system.drift(frames[-1]) + 0.5 * urges))
    return Case(case.system, np.stack(frames, axis=1), 0.005)


def at_order(order: int, draw: Draw) -> Draw:
    return lambda seed: replace(draw(seed), options={"order": order})


CLEAN: dict[str, Draw] = {
    "One long run": long_run,
    "Two runs": two_runs,
    "Short runs": short_runs,
    "Springs": noisy_springs,
    "A flock": flock,
}
# Each with the cause that it should be given.
SPOILED: dict[str, tuple[str, Draw]] = {
    "Smoothed": ("smoothed", spoiled(long_run, smooth)),
    "Smoothed short runs": ("smoothed", spoiled(short_runs, smooth)),
    "Smoothed springs": ("smoothed", spoiled(noisy_springs, smooth)),
    "Upsampled": ("smoothed", spoiled(long_run, upsample)),
    "Crossings filled in": ("smoothed", spoiled(noisy_springs, fill_crossings)),
    "One of two runs renamed": ("runs-differ", spoiled(two_runs, relabel)),
    "Some short runs renamed": ("runs-differ", spoiled(short_runs, relabel)),
    "Noisy runs renamed": ("runs-differ", spoiled(partial(long_run, n_runs=3), relabel)),
    "Springs renamed": ("runs-differ", spoiled(noisy_springs, relabel)),
    "Runs in other units": ("runs-differ", spoiled(short_runs, rescale)),
    "Tracked twice": ("duplicate", spoiled(short_runs, copy_one)),
    "Resting": ("resting", partial(long_run, n_steps=6000, resting=0.6)),
    "An untracked agent": ("hidden", without_one(short_runs)),
    "An untracked spring": ("hidden", without_one(noisy_springs)),
    "Inertia, fitted without": ("order", at_order(1, noisy_springs)),
    "No inertia, fitted with": ("order", at_order(2, short_runs)),
}
