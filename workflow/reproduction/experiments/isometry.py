"""Assumption 4.3 by computation: the RIP constant on a line, and in the paper's experiments."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from hetips.core.bases import Basis, BSplineBasis, FourierBasis
from hetips.core.sensing.measure import exploration_measure, whiten
from hetips.core.support.arrays import Floats
from hetips.core.theory.isometry import isometry_bracket
from reproduction.experiments import predator_prey, sample_size
from reproduction.experiments.trials import Row, Settings, draw_starts, rng_for, seed_for
from reproduction.files import Data


def run(settings: Settings) -> Data:
    repeats = range(settings["repeats"])
    rows = [
        row
        for n_runs, repeat in product(settings["n_runs"], repeats)
        for row in _on_a_line(settings, n_runs, repeat)
    ]
    rows += [row for repeat in repeats for row in _in_experiments(settings["experiments"], repeat)]
    return {"isometry": pd.DataFrame(rows)}


def sensing_matrices(basis: Basis, frames: Floats) -> Floats:
    """The first agent's whitened matrix for each coordinate of ``frames`` (n, N, d)."""
    vectors = np.moveaxis(basis.vectors(frames[:, 1:] - frames[:, :1]), -1, 1)
    to_basis = whiten(basis, exploration_measure(frames)).to_basis
    return vectors.reshape(-1, *vectors.shape[2:]) @ to_basis


def _on_a_line(settings: Settings, n_runs: int, repeat: int) -> Iterator[Row]:
    """d = 1 and L = 1, as the assumption is stated: sines, Gaussian matrices, and splines."""
    rng, size = rng_for(settings["seed"], "isometry", n_runs, repeat), settings["n_functions"]
    starts = rng.uniform(0, settings["side"], (n_runs, settings["n_agents"], 1))
    sines = sensing_matrices(FourierBasis(size), starts)
    splines = BSplineBasis(size, (0, settings["side"]), degree=min(3, size - 1))
    operators = {
        "particles": sines,
        "gaussian": rng.standard_normal(sines.shape),
        "splines": sensing_matrices(splines, starts),
    }
    for operator, matrices in operators.items():
        yield _row(operator, n_runs, repeat, isometry_bracket(matrices, settings["n_types"], rng))


def _in_experiments(experiments: Settings, repeat: int) -> Iterator[Row]:
    """Each experiment's own basis, dimension and rank, at the most runs that it uses.

    Gaussian matrices of the same size show what any operator could reach with so few runs.
    """
    for name, own in experiments.items():
        seed, n_runs = seed_for(own["seed"], "isometry", name, repeat), int(np.max(own["n_runs"]))
        if name == "predator_prey":
            trial = predator_prey.make_trial(own, repeat)
            basis, rank = trial.system.basis, trial.system.n_types
            frames = np.concatenate(list(trial.runs[:, :-1]))
        else:
            size, rank = int(np.max(own["n_functions"])), own["n_types"]
            basis = sample_size.splines(size, own) if name == "sample_size" else FourierBasis(size)
            frames = draw_starts(own, n_runs, max(own["n_agents"]), seed)
        matrices, rng = sensing_matrices(basis, frames), rng_for(seed, "gaussian")
        bracket = isometry_bracket(matrices, rank, rng_for(seed, "search"))
        control = isometry_bracket(rng.standard_normal(matrices.shape), rank, rng)[0]
        yield _row(name, n_runs, repeat, bracket) | {"gaussian_lower": control}


def _row(operator: str, n_runs: int, repeat: int, bracket: tuple[float, float]) -> Row:
    case = {"operator": operator, "n_runs": n_runs, "repeat": repeat}
    return case | dict(zip(("lower", "upper"), bracket, strict=True))
