"""How well graphs that change are found: the benchmark of Kipf et al., changes, and many runs."""

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks import changing, particles
from hetips import InteractionLearner, ReliabilityWarning
from hetips.core.support.arrays import Floats

_N_RUNS, _EPOCH_FRAMES = 200, 2000
# Others' figures in per cent: NRI's (Kipf et al. 2018), and the best published unsupervised one.
_PUBLISHED = {
    (particles.springs, 5): (99.9, 99.9),
    (particles.springs, 10): (98.4, 99.6),
    (particles.charges, 5): (82.1, 94.3),
    (particles.charges, 10): (70.8, 86.4),
}


def _fit(runs: Floats, dt: float, **options: Any) -> InteractionLearner:
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        return InteractionLearner(**options).fit(runs, dt=dt)


def fit_particles(runs: Floats) -> InteractionLearner:
    return _fit(runs, particles.DT, order=2, epochs="runs", symmetric=True)


def share_right(model: InteractionLearner, signs: Floats) -> float:
    """The share of pairs whose kernel has the true sign at distance 1; no edge has sign 0."""
    of_types = np.append(0, np.sign(model.kernels([1.0])[0]))
    found = np.array([of_types[epoch.types] for epoch in model.epochs_])
    return float(np.mean((found == signs)[:, ~np.eye(signs.shape[1], dtype=bool)]))


def relational(repeats: int) -> Iterator[dict[str, str]]:
    for (system, n_particles), published in _PUBLISHED.items():
        shares, seconds = [], []
        for seed in range(repeats):
            runs, signs = system(_N_RUNS, n_particles, seed)
            start = time.process_time()
            shares.append(100 * share_right(fit_particles(runs), signs))
            seconds.append(time.process_time() - start)
        yield {
            "System": f"{system.__name__.capitalize()}, {n_particles}",
            "Pairs right, %": f"{np.mean(shares):.2f}",
            "Worst seed": f"{min(shares):.2f}",
            "CPU s": f"{np.median(seconds):.0f}",
            "NRI, published": f"{published[0]}",
            "Best published": f"{published[1]}",
        }


def changes(repeats: int) -> Iterator[dict[str, str]]:
    for case in ("redrawn twice", "one edge comes or goes", "never changes"):
        counted, offsets, wrong, apart, exact = 0, [0], 0, 0, 0
        for seed in range(repeats):
            rng = np.random.default_rng(seed)
            systems = changing.draw_systems(rng, 3 if case == "redrawn twice" else 1)
            if case == "one edge comes or goes":
                systems.insert(seed % 2, changing.without_edge(systems[0], rng))
            run = changing.run_through(systems, _EPOCH_FRAMES, rng)
            epochs = _fit(run, changing.DT, epochs="auto").epochs_
            if len(epochs) != len(systems):
                continue
            counted += 1
            wrong += changing.count_wrong(systems, [epoch.types for epoch in epochs])
            exact += np.array_equal(
                epochs[0].types != epochs[-1].types, systems[0].types != systems[-1].types
            )
            for number, (system, epoch) in enumerate(zip(systems, epochs, strict=True)):
                start = number * _EPOCH_FRAMES
                offsets.append(abs(epoch.start - start))
                alone = _fit(run[start : start + _EPOCH_FRAMES + 1], changing.DT)
                apart += changing.count_wrong([system], [alone.types_])
        yield {
            "Graph": case,
            "Right number of epochs": f"{counted} of {repeats}",
            "Worst placing": f"{max(offsets) / _EPOCH_FRAMES:.1%}",
            "Wrong pairs": f"{wrong}",
            "In separate fits": f"{apart}",
            "Only that edge changes": f"{exact} of {counted}" if case.startswith("one") else "",
        }


def many_runs() -> Iterator[dict[str, str]]:
    runs, signs = particles.springs(1000, 5, 0)
    fit_particles(runs[:10])  # Compiles.
    for count in (250, 500, 1000):
        start = time.process_time()
        model = fit_particles(runs[:count])
        seconds = time.process_time() - start
        tracemalloc.start()
        fit_particles(runs[:count])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield {
            "Runs of 5 springs": f"{count}",
            "CPU s": f"{seconds:.1f}",
            "Peak MB": f"{peak / 1e6:.0f}",
            "Pairs right, %": f"{100 * share_right(model, signs[:count]):.2f}",
        }
