"""Section 4 by computation: measured errors beside their bounds."""

from itertools import product

import numpy as np
import pandas as pd

from hetips.core.theory.bounds import factorization_bounds, factorization_errors, sensing_bound
from reproduction.experiments.sweep import make_trial
from reproduction.experiments.trials import Row, Settings, Trial, diffusion
from reproduction.files import Data


def run(settings: Settings) -> Data:
    return {"bounds": _bounds({**settings, **settings["bounds"]})}


def _bounds(settings: Settings) -> pd.DataFrame:
    rows, settings = [], {**settings, "redraw": True, "n_steps": 1}
    keys = "n_agents", "n_runs", "viscosity"
    for *values, repeat in product(*(settings[key] for key in keys), range(settings["repeats"])):
        case = dict(zip(keys, values, strict=True)) | {"repeat": repeat}
        rows.append(case | _compare(make_trial("bounds", settings, case | {"graph": "sparse"})))
    return pd.DataFrame(rows)


def _compare(trial: Trial) -> Row:
    """Bounds on the factorization are missing where the theorem does not apply."""
    stages, truth, settings = trial.fit(), trial.truth, trial.settings
    assert stages.low_rank is not None
    row = trial.outcome(stages)
    noise = diffusion(settings["viscosity"]) / np.sqrt(settings["dt"])
    sizes = (settings[key] for key in ("n_agents", "n_functions", "n_types", "n_runs"))
    row["sensing_error"] = np.linalg.norm(truth.embedding - stages.low_rank.embedding)
    row["sensing_bound"] = sensing_bound(noise, *sizes)
    errors = bounds = printed = None
    if row["exact"] and stages.factorization:
        errors = factorization_errors(truth, stages.factorization)
        bounds = factorization_bounds(truth, stages.factorization, row["z_error"])
        printed = factorization_bounds(truth, stages.factorization, row["z_error"], as_printed=True)
    for name in ("eta", "kernel", "graph"):
        row[f"{name}_error"] = getattr(errors, name, np.nan)
        row[f"{name}_bound"] = getattr(bounds, name, np.nan)
    return row | {"printed_graph_bound": getattr(printed, "graph", np.nan)}
