"""Table 2: what a sweep of Algorithm 1 costs, and how many sweeps it takes."""

import time
import timeit
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

from hetips.core.als import alternating_least_squares, solve_loadings
from hetips.core.bases import FourierBasis
from hetips.core.equations import solve_kernels
from hetips.core.examples import complete_graph, random_types
from hetips.core.sensing.problem import sense
from hetips.core.systems import System
from reproduction.experiments.trials import Row, Settings, Trial, rng_for, seed_for
from reproduction.files import Data

_SIZES = "n_runs", "n_agents", "n_functions"


def run(settings: Settings) -> Data:
    """Vary one size at a time, with the others at the first of their values."""
    base = {key: settings[key][0] for key in _SIZES}
    times = [
        {"varied": key, "size": size, "kernels_operations": _count(trial)} | _times(trial)
        for key in _SIZES
        for size in settings[key]
        for trial in [_trial({**settings, **base, key: size}, 0)]
    ]
    sweeps = []
    counts = sorted({1, settings["n_types"]})
    for n_types, n_agents, repeat in product(
        counts, settings["n_agents"], range(settings["repeats"])
    ):
        case = {"n_types": n_types, "n_agents": n_agents}
        trial = _trial({**settings, **base, **case}, repeat)
        rng, limits = (
            rng_for(trial.seed, "fit"),
            {key: settings[key] for key in ("tol", "max_iter", "shrinkage")},
        )
        fit = alternating_least_squares(sense(trial.operator), n_types, rng, **limits)
        sweeps.append(case | {"repeat": repeat, "n_sweeps": len(fit.losses)})
    return {"complexity": pd.DataFrame(times), "complexity_sweeps": pd.DataFrame(sweeps)}


def _trial(settings: Settings, repeat: int) -> Trial:
    sizes = [settings[key] for key in (*_SIZES, "n_types")]
    seed = seed_for(settings["seed"], "complexity", sizes, repeat)
    rng, size, n_types = rng_for(seed, "system"), settings["n_functions"], settings["n_types"]
    graph = complete_graph(settings["n_agents"])
    coef = rng.standard_normal((size, n_types)) / np.sqrt(size)
    system = System(graph, random_types(graph, n_types, rng), coef, FourierBasis(size))
    return Trial(system, settings, seed)


def _count(trial: Trial) -> int:
    """Multiplications in a direct update of c: to form its design matrix, and to square that."""
    n_equations, n_unknowns = trial.runs[:, 1:].size, trial.system.coef.size
    return n_equations * n_unknowns * (len(trial.system.graph) - 1 + n_unknowns)


def _times(trial: Trial) -> Row:
    """Each update from the data, as the paper counts it, and from Gram matrices built once."""
    operator, coef = trial.operator, trial.truth.coef
    streamed, held = sense(operator, gram_budget=0), sense(operator)
    loadings = solve_loadings(held, coef, 0.0)[0]
    kernels = _seconds(lambda: solve_kernels(streamed, loadings))
    all_loadings = _seconds(lambda: solve_loadings(streamed, coef, 0.0))
    return {
        "kernels_seconds": kernels,
        "loadings_seconds": all_loadings / len(loadings),
        "sweep_seconds": kernels + all_loadings,
        "gram_seconds": _seconds(lambda: sense(operator)),
        "gram_sweep_seconds": _seconds(
            lambda: solve_loadings(held, solve_kernels(held, loadings), 0.0)
        ),
    }


def _seconds(action: Callable[[], object]) -> float:
    return min(timeit.repeat(action, timer=time.process_time, repeat=3, number=1))
