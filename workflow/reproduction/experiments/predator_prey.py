"""Section 5.1: the predator-prey system of Figures 3 and 4 and Table 3."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hetips.core import metrics
from hetips.core.examples import predator_prey
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Mask
from hetips.core.three_stage import Stages
from reproduction.experiments.trials import Row, Settings, Trial, rng_for, seed_for
from reproduction.files import Data

_BINS = 60


def run(settings: Settings) -> Data:
    """Errors over all repeats, and the first repeat in full."""
    trials = [make_trial(settings, repeat) for repeat in range(settings["repeats"])]
    fits = [trial.fit() for trial in trials]
    rows = [{"repeat": n, **score(trials[n], stages)} for n, stages in enumerate(fits)]
    example, stages = trials[0], fits[0]
    return {
        "predator_prey": pd.DataFrame(rows),
        "predator_prey_variants": _variants(settings),
        "predator_prey_tracks": _tracks(example),
        "predator_prey_graph": _graph(example, _factors(stages)["final_"]),
        "predator_prey_kernels": _kernels(example, stages),
    }


def make_trial(settings: Settings, repeat: int) -> Trial:
    """Each repeat has its own graph, starts and noise."""
    seed = seed_for(settings["seed"], "predator_prey", repeat)
    sizes = settings["n_predators"], settings["n_prey"], settings["floor"]
    system = predator_prey(rng_for(seed, "graph"), *sizes)
    return Trial(replace(system, coef=system.coef * settings["kernel_scales"]), settings, seed)


def score(trial: Trial, stages: Stages) -> Row:
    """The usual errors, and one for each kernel."""
    row, factors = trial.score(stages), _factors(stages)
    row["final_type_error"] = metrics.type_error(trial.truth.types, factors["final_"].types)
    for prefix, structure in factors.items():
        # The paper also writes the trajectory error over the duration T in place of the count L.
        row[f"{prefix}trajectory_per_time"] = (
            row[f"{prefix}trajectory_error"] / trial.settings["dt"]
        )
        for label, error in enumerate(trial.kernel_errors(structure), start=1):
            row[f"{prefix}kernel_{label}_error"] = error
    return row


def _variants(settings: Settings) -> pd.DataFrame:
    """The same repeats, or the first few, with one change that traces a difference."""
    rows = []
    for name, changes in settings["variants"].items():
        for repeat in range(min(settings["repeats"], changes.get("repeats", np.inf))):
            trial = make_trial({**settings, **changes}, repeat)
            row = {"variant": name, "repeat": repeat, **score(trial, trial.fit())}
            # Without the ridge, rounding decides a kernel wherever it has no data.
            rows.append(row | {"settled": row["settled"] and trial.settings["shrinkage"] > 0})
    return pd.DataFrame(rows)


def _factors(stages: Stages) -> dict[str, Structure]:
    if stages.factorization is None or stages.refinement is None:
        raise ValueError(f"The predator-prey fit failed. {stages.clustering.outcome.advice}")
    return {"": stages.factorization, "final_": stages.refinement.structure}


def _tracks(trial: Trial) -> pd.DataFrame:
    run = trial.runs[0]
    frame, agent = np.indices(run.shape[:2]).reshape(2, -1)
    role = np.where(agent < trial.settings["n_predators"], "predator", "prey")
    x, y = run.reshape(-1, 2).T
    times = frame * trial.settings["dt"]
    return pd.DataFrame({"time": times, "agent": agent + 1, "role": role, "x": x, "y": y})


def _graph(trial: Trial, fitted: Structure) -> pd.DataFrame:
    truth = trial.truth
    target, source = np.indices(truth.graph.shape).reshape(2, -1) + 1
    columns = {
        "true_weight": truth.graph,
        "weight": fitted.graph,
        "true_type": truth.types,
        "type": metrics.match_types(truth.types, fitted.types)[fitted.types],
    }
    flat = {name: values.ravel() for name, values in columns.items()}
    return pd.DataFrame({"target": target, "source": source, **flat})


def _kernels(trial: Trial, stages: Stages) -> pd.DataFrame:
    """Each kernel on a grid, with the density of distances over all pairs and over its edges."""
    system, positions = trial.system, trial.runs[:, :-1]
    distances = np.linalg.norm(positions[:, :, None] - positions[:, :, :, None], axis=-1)
    assert system.basis.table is not None
    bins = np.linspace(0, system.basis.table.breaks[-1], _BINS + 1)
    r = (bins[1:] + bins[:-1]) / 2

    def density(pairs: Mask) -> Floats:
        seen = distances[..., pairs]
        return np.histogram(seen, bins)[0] / (seen.size * bins[1])

    curves = {"true_value": system.kernels(r)}
    for prefix, structure in _factors(stages).items():
        values = np.full((len(r), system.n_types), np.nan)
        partners = metrics.match_types(system.types, structure.types)[1 : structure.n_types + 1]
        values[:, partners - 1] = (
            system.basis(r) @ trial.operator.whitening.to_basis @ structure.coef
        )
        curves[f"{prefix}value"] = values
    rho = density(~np.eye(len(system.graph), dtype=bool))
    return pd.concat(
        pd.DataFrame(
            {"type": q + 1, "r": r, "density": rho, "edge_density": density(system.types == q + 1)}
            | {name: values[:, q] for name, values in curves.items()}
        )
        for q in range(system.n_types)
    )
