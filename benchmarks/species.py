"""Accuracy, coverage and cost of the species fit, with nothing set but the order."""

import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from benchmarks.crowds import FRESH_SEEDS, Crowd, core, cored, match, mixture
from benchmarks.speed import peak_bytes
from hetips import SpeciesLearner, Trajectories
from hetips.data.observations import Observations

HUNT = [[0.3, 1.0, 0.0], [-1.0, 0.3, 0.6], [0.0, -0.5, -0.3]]
BASE = Crowd(cored(HUNT), (0.5, 0.3, 0.2))
PAIR = Crowd(cored([[0.3, 1.0], [-1.0, -0.3]]), (0.6, 0.4))
ALONE = Crowd(cored([[0.4]]), (1.0,))
FREE = Crowd(lambda r, a, b: 0 * r, (0.5, 0.5))


def _morse(r, a, b):
    depth, size = np.array([[1.0, 0.2], [1.5, 0.5]])[a, b], np.array([[0.7, 1.0], [0.6, 0.9]])[a, b]
    return 3 * depth * (np.exp(-2 * (r - size)) - np.exp(-4 * (r - size)))


def _cut(r, a, b):
    return 8 * core(r) + np.array([[0.2, 0.6], [-0.6, 0.0]])[a, b] * (r < 1.2)


def _far(r, a, b):
    return 2 * core(r) + np.array([[0.03, 0.06], [-0.04, 0.02]])[a, b] * r / (1 + r)


def _matching(r, a, b):
    return np.array([[1.0, 0.0], [0.3, 0.6]])[a, b] * (1 - r / 1.5)


def broken(data, species, rng, length=15):
    """Tracks that are lost after ``length`` frames on average, and go on under a new name."""
    flat = Observations.of(data)
    starts = np.r_[True, ~flat.same_track] | (rng.random(len(flat.agent)) < 1 / length)
    names = [str(track) for track in range(starts.sum())]
    return replace(flat, agent=np.cumsum(starts) - 1, agents=names), species[flat.agent[starts]]


def cropped(data, species, rng):
    """A field of view that agents enter and leave, with unseen neighbours beyond its edge."""
    flat = Observations.of(data)
    flat = flat.take((flat.positions < 0.7 * flat.box).all(axis=1))
    seen, agent = np.unique(flat.agent, return_inverse=True)
    return replace(flat, agent=agent, agents=list(map(str, seen)), box=None), species[seen]


CASES: dict[str, tuple[Crowd, Callable | None]] = {
    name: case if isinstance(case, tuple) else (case, None)
    for name, case in {
        "3 species, one-way attractions": BASE,
        "10 steps to a frame": BASE.but(substeps=10),
        "Frames 4 times as far apart": BASE.but(dt=0.2, substeps=20),
        "No noise": BASE.but(sigma=0.0, substeps=5),
        "Twice the noise": BASE.but(sigma=0.6, substeps=2),
        "Noisy positions": BASE.but(jitter=0.05, substeps=2),
        "Dilute": BASE.but(density=0.2, sigma=0.5),
        "Dense": BASE.but(density=3.0, dt=0.02),
        "Open space, in a trap": BASE.but(periodic=False, trap=0.05),
        "On a line": BASE.but(dimension=1, density=2.0),
        "In 3 dimensions": BASE.but(dimension=3),
        "Tracks of 15 frames": (BASE, broken),
        "A field of view": (BASE.but(n_agents=400), cropped),
        "A cycle of pursuit": Crowd(),
        "Charges": Crowd(cored([[-0.6, 0.6], [0.6, -0.6]]), (0.5, 0.5)),
        "Like attracts like": Crowd(cored([[0.5, -0.3], [-0.3, 0.5]]), (0.5, 0.5)),
        "5 species": Crowd(cored(np.random.default_rng(0).uniform(-1, 1, (5, 5))), (0.2,) * 5),
        "A species of 2%": BASE.but(shares=(0.6, 0.38, 0.02)),
        "Morse forces": PAIR.but(pull=_morse, reach=4.0, substeps=20, dt=0.02, density=0.7),
        "Forces that end abruptly": PAIR.but(pull=_cut),
        "Forces without an end": PAIR.but(pull=_far, reach=1e3, periodic=False, n_agents=100),
        "Inertia": BASE.but(order=2, dt=0.1, substeps=5),
        "Inertia, noisy positions": BASE.but(order=2, dt=0.1, substeps=5, jitter=0.01),
        "Flocks that differ in alignment": PAIR.but(
            pull=cored([[0.2] * 2] * 2), alignment=_matching, order=2, speeds=(1, 1), substeps=3
        ),
        "One species": ALONE.but(substeps=5),
        "One species that jams, no noise": ALONE.but(sigma=0.0, dt=0.2, substeps=10),
        "One species, inertia": ALONE.but(order=2, dt=0.3, substeps=10),
        "No forces, two levels of noise": FREE.but(sigma=(0.2, 0.5)),
        "No forces, inertia": FREE.but(order=2, substeps=3),
    }.items()
}


def fit(data, order=1) -> tuple[SpeciesLearner, float]:
    """The model, and the CPU time that it took on one thread."""
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        model = SpeciesLearner(order=order, n_jobs=1).fit(data)
    return model, time.process_time() - start


def compare(model, pull, numbers) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """True kernels, errors and standard errors (S, S, 19), over the middle 90% of the distances."""
    table = np.zeros((3, len(numbers), len(numbers), 19))
    for a, b in np.ndindex(table.shape[1:3]):
        kernel = slice(None), numbers[a], numbers[b]
        r = np.linspace(*model.result_.distance_quantiles[kernel[1:]][[5, 95]], 19)
        true = pull(r, a, b)
        table[:, a, b] = true, model.kernels(r)[kernel] - true, model.kernel_se(r)[kernel]
    return tuple(table)


def record_case(name: str, seed: int) -> tuple[Trajectories | Observations, np.ndarray]:
    """The tracks, and the species that their forces tell apart."""
    crowd, spoil = CASES[name]
    data, species = crowd.record(seed)
    if spoil:
        data, species = spoil(data, species, np.random.default_rng(seed))
    return data, species * (crowd.pull is not FREE.pull)


def run_case(name: str, seed: int) -> tuple[SpeciesLearner, dict[str, float]]:
    crowd, (data, species) = CASES[name][0], record_case(name, seed)
    model, seconds = fit(data, crowd.order)
    right, numbers = match(model.species_, species)
    found = model.n_species_ == len(numbers)
    row = {"found": found, "right": right, "open": np.mean(model.species_ < 0), "time": seconds}
    if found and model.reach_:
        true, error, se = compare(model, crowd.pull, numbers)
        row["error"] = np.sqrt(np.nansum(error**2) / np.nansum(true**2))
        row["covered"] = np.mean((np.abs(error) < 1.96 * se)[np.isfinite(error)])
    row["warned"] = bool({"bands", "coarse", "reach"} & set(model.diagnostics_.causes))
    return model, row


def accuracy(repeats: int) -> Iterator[dict[str, str]]:
    for name in CASES:
        rows = [run_case(name, seed)[1] for seed in range(100, 100 + repeats)]

        def mean(key, spec, rows=rows):
            values = [row[key] for row in rows if key in row]
            return format(np.mean(values), spec) if values else ""

        yield {
            "Case": name,
            "Right number": f"{sum(row['found'] for row in rows)} of {repeats}",
            "Right labels": mean("right", ".1%"),
            "Given -1": mean("open", ".1%"),
            "Kernel error": mean("error", ".0%"),
            "Bands cover": mean("covered", ".0%"),
            "Warned": mean("warned", ".0%"),
        }


def liquid(repeats: int) -> Iterator[dict[str, str]]:
    from benchmarks import liquid  # OpenMM is installed for the benchmarks only.

    for stride, friction in ((4, 0.0), (8, 1.0), (20, 1.0)):
        for seed in range(100, 100 + repeats):
            data, species = liquid.record(seed, n_frames=60, stride=stride, friction=friction)
            model, seconds = fit(data, order=2)
            right, numbers = match(model.species_, species)
            common = numbers[0]
            r = model.result_.distance_quantiles[common, common]
            r = np.linspace(r[0] + 0.05, 2.5, 200)
            true = liquid.pull(r, 0, 0)
            error = np.linalg.norm(model.kernels(r)[:, common, common] - true) / np.linalg.norm(
                true
            )
            yield {
                "Time between frames": f"{data.dt:g}",
                "Thermostat": "Langevin" if friction else "none",
                "Species": str(model.n_species_),
                "Right labels": f"{right:.1%}",
                "Error of the A-A force": f"{error:.1%}",
                "CPU time": f"{seconds:.0f} s",
            }


def scaling() -> Iterator[dict[str, str]]:
    """Each fit in a process of its own, for its peak memory."""
    crowds = {"One-way attractions": 100} | {f"Mixture {seed}": seed for seed in FRESH_SEEDS[:3]}
    for name, seed in crowds.items():
        with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
            small, large = pool.map(_measure, (seed, seed), (1000, 10_000))
        yield {
            "Crowd": name,
            "CPU seconds for 1,000; 10,000": f"{small[0]:.0f}; {large[0]:.0f}",
            "Ratio": f"{large[0] / small[0]:.1f}",
            "Right labels": f"{small[1]:.1%}; {large[1]:.1%}",
            "Peak GB": f"{large[2] / 1e9:.1f}",
        }


def _measure(seed: int, n_agents: int) -> tuple[float, float, float]:
    fit(BASE.but(n_agents=50, n_frames=50).record(0)[0])  # Compiling is not timed.
    crowd = mixture(seed) if seed in FRESH_SEEDS else BASE
    data, species = crowd.but(n_agents=n_agents).record(seed)
    model, seconds = fit(data)
    return seconds, match(model.species_, species)[0], peak_bytes()
