"""Sweeps over the Fourier system: Figures 5, 6 and 8, the comparisons, and any that a user adds."""

from functools import cache
from importlib import import_module
from itertools import product

import pandas as pd

from hetips.core import examples
from hetips.core.bases import FourierBasis
from hetips.core.support.arrays import Floats
from hetips.core.systems import System
from reproduction.experiments import MEASURED_BY
from reproduction.experiments.trials import Row, Settings, Trial, rng_for, seed_for

_AXES = {
    "graph": "graphs",
    "n_agents": "n_agents",
    "n_runs": "n_runs",
    "viscosity": "viscosity",
    "method": "methods",
}
_ERRORS = [f"{name}_error" for name in ("z", "frobenius", "trajectory", "graph", "kernel")]
_COLUMNS = [
    *("trial", *_AXES, "repeat", "z_min", "theta_min", "epsilon_0"),
    *("settled", "exact", "type_error", *_ERRORS),
    *(f"final_{name}" for name in _ERRORS),
    *("converged", "purity", "operations", "cpu_seconds"),
]
# Powers of the weight 1/√(N − 1): the paper gives the complete graph both.
_KNOWN_GRAPHS = {"complete": 1, "averaged": 2}


def run_share(name: str, settings: Settings, job: int = 0, n_jobs: int = 1) -> pd.DataFrame:
    """One job's share of a sweep. Sorting all shares by ``trial`` gives the whole."""
    grid = product(*(settings[key] for key in _AXES.values()), range(settings["repeats"]))
    cases = [dict(zip([*_AXES, "repeat"], values, strict=True)) for values in grid]
    # Loading the compiled features must not count toward the first trial's time.
    make_trial(name, settings, cases[0] | {"n_runs": 2}).fit()
    rows = [
        {"trial": number, **case, **_measure(make_trial(name, settings, case))}
        for number, case in list(enumerate(cases))[job::n_jobs]
    ]
    return pd.DataFrame(rows).reindex(columns=_COLUMNS)


def make_trial(name: str, settings: Settings, case: Row) -> Trial:
    """Every graph, method and noise level sees the same starts and the same random forcing."""
    seed, n_agents, repeat = settings["seed"], case["n_agents"], case["repeat"]
    draw = repeat if settings["redraw"] else 0
    coef = _kernels(seed, draw, settings["n_functions"], settings["n_types"])
    rng = rng_for(seed, "graph", case["graph"], n_agents, draw)
    if case["graph"] in _KNOWN_GRAPHS:
        graph = examples.complete_graph(n_agents) ** _KNOWN_GRAPHS[case["graph"]]
    else:
        graph = examples.random_graph(n_agents, settings["floors"][case["graph"]], rng)
    types = examples.random_types(graph, settings["n_types"], rng)
    system = System(graph, types, coef, FourierBasis(len(coef)))
    return Trial(
        system, {**settings, **case}, seed_for(seed, name, n_agents, case["n_runs"], repeat)
    )


@cache
def _kernels(seed: int, draw: int, n_functions: int, n_types: int) -> Floats:
    return examples.fourier_coefficients(n_functions, n_types, rng_for(seed, "fourier", draw))


def _measure(trial: Trial) -> Row:
    method, known_graph = trial.settings["method"], trial.settings["graph"] in _KNOWN_GRAPHS
    return import_module(f"{__package__}.{MEASURED_BY[method]}").measure(trial, method, known_graph)
