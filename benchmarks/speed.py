"""Time and memory of whole fits, as ratios within one run."""

import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.motion import springs
from benchmarks.scenarios import Case, attraction, fourier, network, repulsion
from benchmarks.textbook import textbook_als
from hetips import simulate
from hetips.core.examples import fourier_system
from hetips.core.metrics import match_types
from hetips.core.sensing import problem
from hetips.search.graph import screening

Row = dict[str, str]


def figure_6(n_agents: int, n_steps: int = 10, seed: int = 0) -> Case:
    return fourier(seed, n_runs=100, n_agents=n_agents, n_steps=n_steps)


def best_time(action: Callable[[], object], repeats: int) -> float:
    """The least of several times, since whatever else the machine does can only add to one."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: float
    data_bytes: int
    wrong_pairs: int


def _measure(draw: Callable[[], Case], repeats: int, options: dict[str, Any]) -> Measurement:
    fourier(0, n_runs=200, n_agents=24).fit()  # Compiled code loads once per process.
    springs(0, n_runs=2).fit()
    case, found = draw(), []
    seconds = best_time(lambda: found.append(case.fit(**options).types_), repeats)
    truth, types = case.system.types, found[0]
    wrong = int(np.sum(match_types(truth, types)[types] != truth))
    return Measurement(seconds, peak_bytes(), case.runs.nbytes, wrong)


def measure(draw: Callable[[], Case], repeats: int = 3, **options: Any) -> Measurement:
    """A fit in a process of its own, so that the peak memory is that fit's."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_measure, draw, repeats, options).result()


def _row(name: str, fit: Measurement, ratio: str = "") -> Row:
    return {
        "Case": name,
        "Seconds": f"{fit.seconds:.2f}",
        "Ratio": ratio,
        "Peak GB": f"{fit.peak_bytes / 1e9:.2f}",
        "Wrong pairs": str(fit.wrong_pairs),
    }


def fits(largest: bool) -> Iterator[Row]:
    """Figure 6's system with default options, and then with what a user seldom knows."""
    true = {}
    for n_agents in (64, 256, 1024)[: 2 + largest]:
        draw, repeats = partial(figure_6, n_agents), max(192 // n_agents, 1)
        default, true[n_agents] = measure(draw, repeats, basis=None), measure(draw, repeats)
        ratio = f"{default.seconds / true[n_agents].seconds:.1f} times the true basis"
        yield _row(f"N={n_agents}, default options", default, ratio)
    short, long = (measure(partial(figure_6, 12, n), 1, basis=None) for n in (100, 1000))
    yield _row("N=12, 10,000 steps, default options", short)
    ratio = f"{long.seconds / short.seconds:.1f} times 10,000 steps"
    yield _row("N=12, 100,000 steps, default options", long, ratio)

    case, draw = figure_6(64), partial(figure_6, 64)
    baseline = best_time(lambda: textbook_als(case.runs, case.dt, case.system.basis, 3), 2)
    yield {
        "Case": "N=64, true basis, textbook ALS (first stage only)",
        "Seconds": f"{baseline:.2f}",
    }
    for name, fit in {
        "N=64, true basis": true[64],
        "N=64, true basis, Q given": measure(draw, 5, n_types=3),
        "N=64, true basis, Q given, one thread": measure(draw, n_types=3, n_jobs=1),
        "N=64, true basis, Q given, three-stage": measure(draw, n_types=3, method="three_stage"),
    }.items():
        yield _row(name, fit, f"{baseline / fit.seconds:.1f} times faster than textbook")
    for n_agents in list(true)[1:]:
        ratio = f"{true[n_agents].seconds / true[64].seconds:.1f} times N=64"
        yield _row(f"N={n_agents}, true basis", true[n_agents], ratio)


def seeds(repeats: int) -> Iterator[Row]:
    """What the default basis costs, over draws of Figure 6's system."""
    figure_6(24).fit(basis=None)
    for n_agents in (64, 256):
        cases = (figure_6(n_agents, seed=seed) for seed in range(repeats))
        ratios = [best_time(partial(c.fit, basis=None), 1) / best_time(c.fit, 1) for c in cases]
        yield {
            "N": str(n_agents),
            "Times the true basis, median": f"{np.median(ratios):.1f}",
            "Worst": f"{max(ratios):.1f}",
            "Seeds above 4": f"{np.sum(np.array(ratios) > 4)} of {repeats}",
        }


def orders() -> Iterator[Row]:
    """The same kernels on the same graph and as many equations, without and with inertia."""
    pulls, shape = [attraction, repulsion], {"n_runs": 40, "side": 5}
    first = measure(partial(network, 0, pulls, n_agents=64, n_steps=25, **shape), 2)
    yield _row("N=64, order 1", first)
    for n_agents in (64, 256):
        draw = partial(springs, 0, pulls=pulls, n_agents=n_agents, n_steps=26, **shape)
        fit = measure(draw, 128 // n_agents or 1)
        ratio = f"{fit.seconds / first.seconds:.1f} times order 1" if n_agents == 64 else ""
        yield _row(f"N={n_agents}, order 2", fit, ratio)


def simulation() -> Iterator[Row]:
    for n_agents in (64, 256, 1024):
        system = fourier_system(n_agents)
        starts = 2 * np.random.default_rng(0).random((20, n_agents, 2))
        seconds = best_time(lambda: simulate(system, starts, 10, 0.1), 3)  # noqa: B023
        n_edges = np.count_nonzero(system.types)
        yield {
            "N": str(n_agents),
            "Edges": str(n_edges),
            "ns per edge and step": f"{seconds / n_edges / 200 * 1e9:.0f}",
        }


def arithmetic() -> Iterator[Row]:
    """The time that a fit's large products would take at the rate of one big matrix product."""
    rates = {}
    for dtype in (np.float32, np.float64):
        square = np.ones((3000, 3000), dtype)
        rates[dtype] = 2 * 3000**3 / best_time(lambda: square @ square.copy(), 3)  # noqa: B023
    for n_agents in (64, 256):
        case = figure_6(n_agents)
        seconds = best_time(lambda: case.fit(n_types=3), 3)  # noqa: B023
        single, double = _count_flops(case)
        share = (single / rates[np.float32] + double / rates[np.float64]) / seconds
        yield {
            "N": str(n_agents),
            "GFLOP, single + double": f"{single / 1e9:.1f} + {double / 1e9:.1f}",
            "Machine GFLOP/s, single / double": " / ".join(
                f"{rate / 1e9:.0f}" for rate in rates.values()
            ),
            "Share reached": f"{share:.0%}",
        }


def _count_flops(case: Case) -> tuple[int, int]:
    """Operations in the products over equations: screening's, and the Gram matrices'."""
    n_equations = case.runs[:, 1:, 0].size
    selection = screening._Selection
    with (
        patch.object(selection, "add", autospec=True, side_effect=selection.add) as add,
        patch.object(problem, "build_block", side_effect=problem.build_block) as build,
    ):
        case.fit(n_types=3, n_jobs=1)
    single = sum(
        2 * len(own.products) * len(batch) * own.width for (own, batch), _ in add.call_args_list
    )
    double = sum(
        int(np.sum(((sources != agents[:, None]).sum(axis=1) * features.width) ** 2))
        for (_, features, agents, sources, _), _ in build.call_args_list
    )
    return single * n_equations, double * n_equations
