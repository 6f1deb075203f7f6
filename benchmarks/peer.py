"""PySINDy's sparse regression on the same pair features, for time and edge recovery.

Its threshold and ridge are the best of a grid, judged against the true edges, and the search is
not counted in its time. hetips gets neither advantage, nor the number of types.
"""

import time
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
from pysindy import STLSQ

from benchmarks.scenarios import Case, fourier
from benchmarks.speed import Row, best_time, figure_6
from benchmarks.textbook import sensing_tensor
from hetips.core.support.arrays import Floats, Mask

_THRESHOLDS = 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3
_RIDGES = 1e-3, 0.05, 1.0
_TUNING_AGENTS = 12


def _sources(
    features: list[Floats], velocities: list[Floats], threshold: float, ridge: float
) -> Mask:
    """For each agent, which of the others keep any coefficient."""
    rows = []
    for tensor, target in zip(features, velocities, strict=True):
        solver = STLSQ(threshold=threshold, alpha=ridge).fit(
            tensor.reshape(len(target), -1), target
        )
        rows.append(solver.coef_.reshape(tensor.shape[1:]).any(axis=1))
    return np.array(rows)


def _compare(name: str, case: Case) -> Row:
    n_agents = len(case.system.graph)
    pairs = ~np.eye(n_agents, dtype=bool)
    truth = case.system.types[pairs].reshape(n_agents, -1) > 0
    start = time.perf_counter()
    features, velocities = sensing_tensor(case.runs, case.dt, case.system.basis)
    building = time.perf_counter() - start
    few = slice(_TUNING_AGENTS)
    best = min(
        product(_THRESHOLDS, _RIDGES),
        key=lambda setting: np.sum(
            _sources(features[few], velocities[few], *setting) != truth[few]
        ),
    )
    start = time.perf_counter()
    found = _sources(features, velocities, *best)
    seconds = building + time.perf_counter() - start
    ours = case.fit().types_[pairs].reshape(n_agents, -1) > 0
    return {
        "System": name,
        "PySINDy seconds": f"{seconds:.2f}",
        "PySINDy wrong pairs": f"{np.sum(found != truth)} of {truth.size}",
        "hetips seconds": f"{best_time(case.fit, 3):.2f}",
        "hetips wrong pairs": str(np.sum(ours != truth)),
    }


def compare() -> Iterator[Row]:
    cases = {f"N=12, M={m}, L=1": fourier(0, n_runs=m) for m in (16, 64)}
    for name, case in (cases | {"N=64, M=100, L=10": figure_6(64)}).items():
        with warnings.catch_warnings():
            # High thresholds on the grid remove every coefficient, which PySINDy warns of.
            warnings.simplefilter("ignore")
            row = _compare(name, case)
        yield row
