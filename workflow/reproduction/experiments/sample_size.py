"""Section 5.4 and Figure 7: how many runs recover the types on a known complete graph."""

from itertools import product

import numpy as np
import pandas as pd

from hetips.core.bases import BSplineBasis
from hetips.core.clustering import separation
from hetips.core.examples import complete_graph, random_types
from hetips.core.kmeans import unit_rows
from hetips.core.support.arrays import Floats
from hetips.core.systems import System
from reproduction.experiments.trials import Settings, Trial, rng_for, seed_for
from reproduction.files import Data

_MODES = 4
_LEAST_ANGLE = 0.8


def run(settings: Settings) -> Data:
    rows, seed, reach = [], settings["seed"], settings["side"] * np.sqrt(2)
    r = np.linspace(0, reach, 200)
    for repeat in range(settings["repeats"]):
        values = _kernel_values(r / reach, settings["n_types"], rng_for(seed, "kernels", repeat))
        for n_agents, size in product(settings["n_agents"], settings["n_functions"]):
            basis = splines(size, settings)
            graph = complete_graph(n_agents)
            types = random_types(graph, values.shape[1], rng_for(seed, "types", n_agents, repeat))
            system = System(graph, types, np.linalg.lstsq(basis(r), values, rcond=None)[0], basis)
            data_seed = seed_for(seed, "sample_size", n_agents, size, repeat)
            for n_runs in settings["n_runs"]:
                trial = Trial(system, {**settings, "n_runs": n_runs, "n_steps": 1}, data_seed)
                case = {"n_agents": n_agents, "n_functions": size, "n_runs": n_runs}
                rows.append(case | {"repeat": repeat} | trial.outcome(trial.fit(known_graph=True)))
    return {"sample_size": pd.DataFrame(rows)}


def splines(size: int, settings: Settings) -> BSplineBasis:
    """Over every distance in the square of starts, and cubic where there are enough of them."""
    return BSplineBasis(size, (0, settings["side"] * np.sqrt(2)), degree=min(3, size - 1))


def _kernel_values(x: Floats, n_types: int, rng: np.random.Generator) -> Floats:
    """Random cosine series on [0, 1] with unit mean square, one a column.

    They are redrawn until they and their straight-line fits are well apart, so that θ_min and
    z_min change little from the smallest basis to the largest.
    """
    modes = np.arange(_MODES)
    waves, line = np.cos(np.pi * np.outer(x, modes)), np.linalg.qr(np.vander(x, 2))[0]
    for _ in range(10_000):
        values = unit_rows(rng.standard_normal((n_types, _MODES)) / (1 + modes) @ waves.T).T
        straight = line.T @ values
        apart = min(separation(values), separation(straight)) > _LEAST_ANGLE
        if apart and np.linalg.norm(straight, axis=0).min() > 0.5:
            return np.sqrt(len(x)) * values
    raise ValueError(f"Cannot draw {n_types} distinct kernels; lower sample_size.n_types.")
