"""The median and the worst time of each engine, over seeds and unlike systems of one size."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks import changing, crowds, strangers, troubles
from benchmarks.motion import springs
from benchmarks.scenarios import SCENARIOS, Case, attraction, fourier, random_walks, repulsion
from hetips import SpeciesLearner

Draw = Callable[[int], Case]


def _epochs(seed: int, n_epochs: int) -> Case:
    rng = np.random.default_rng(seed)
    systems = changing.draw_systems(rng, n_epochs)
    runs = changing.run_through(systems, 1200 // n_epochs, rng)
    return Case(systems[0], runs[None], changing.DT, {"epochs": "auto"})


def _splines(seed: int) -> Case:
    data = strangers.joined(np.random.default_rng(seed), n_frames=200, n_agents=10, every=60).data
    return Case(random_walks(seed).system, np.array(data.runs), 0.05, {"order": 2})


def _with(draw: Draw, **options: object) -> Draw:
    def drawn(seed: int) -> Case:
        case = draw(seed)
        return Case(case.system, case.runs, case.dt, case.options | options)

    return drawn


def _troubles(*names: str) -> dict[str, Draw]:
    return {name: troubles.CLEAN.get(name) or troubles.SPOILED[name][1] for name in names}


_SHORT = "Lennard-Jones", "bounded confidence", "predator-prey", "independent random walks"
_large = partial(fourier, n_runs=100, n_agents=64, n_steps=10)
GROUPS: dict[str, dict[str, Draw]] = {
    "Graph, 10 agents in short runs": {name: SCENARIOS[name] for name in _SHORT}
    | _troubles(
        "Short runs",
        "Tracked twice",
        "An untracked agent",
        "Some short runs renamed",
        "Runs in other units",
        "Smoothed short runs",
    ),
    "Graph, 8 agents in long runs": _troubles(
        "One long run", "Smoothed", "Upsampled", "Resting", "One of two runs renamed"
    ),
    "Graph, order 2": _troubles(
        "Springs", "A flock", "Smoothed springs", "Springs renamed", "No inertia, fitted with"
    ),
    "Graph, order 2, overfitted": {"Splines through five marks": _splines},
    "Graph, 64 agents": {
        "Rough kernels": _with(_large, basis=None),
        "Springs": partial(
            springs, pulls=[attraction, repulsion], n_agents=64, n_runs=40, n_steps=26, side=5
        ),
    },
    "Three stages, 64 agents": {"Q given": _with(_large, method="three_stage", n_types=3)},
    "Epochs": {f"{n} epochs": partial(_epochs, n_epochs=n) for n in (1, 2, 4)},
}


def _seconds(fit: Callable[[], object]) -> float:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        fit()
    return time.perf_counter() - start


def _row(group: str, times: dict[tuple[str, int], float]) -> dict[str, str]:
    (name, seed), median = max(times, key=times.__getitem__), np.median(list(times.values()))
    return {
        "Engine and size": group,
        "Fits": str(len(times)),
        "Median, s": f"{median:.2f}",
        "Worst, s": f"{times[name, seed]:.2f}",
        "Ratio": f"{times[name, seed] / median:.1f}",
        "The worst": f"{name}, seed {seed}",
    }


def graphs(repeats: int) -> Iterator[dict[str, str]]:
    for group, draws in GROUPS.items():
        _seconds(next(iter(draws.values()))(repeats).fit)  # Compiling is not timed.
        cases = ((name, seed) for name in draws for seed in range(repeats))
        yield _row(group, {(name, seed): _seconds(draws[name](seed).fit) for name, seed in cases})


def mixtures(repeats: int, n_agents: int = 1000) -> Iterator[dict[str, str]]:
    _seconds(partial(SpeciesLearner().fit, crowds.Crowd(n_agents=50, n_frames=50).record(0)[0]))
    times, shares = {}, []
    for seed in crowds.FRESH_SEEDS[:repeats]:
        (data, species), model = (
            crowds.mixture(seed, n_agents).record(seed),
            SpeciesLearner(n_jobs=1),
        )
        times[f"{species.max() + 1} species", seed] = _seconds(partial(model.fit, data))
        shares.append(crowds.match(model.species_, species)[0])
    right = {"With 99% of labels right": str(np.sum(np.array(shares) >= 0.99))}
    yield _row(f"Mixtures of {n_agents:,}", times) | right | {"Fewest right": f"{min(shares):.1%}"}
