"""Assumption 4.3 by computation: the RIP constant on a line, and in the paper's experiments."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from hetips.core.bases import Basis, BSplineBasis, FourierBasis, FunctionBasis
from hetips.core.sensing.measure import exploration_measure, whiten
from hetips.core.support.arrays import Floats
from hetips.core.theory.isometry import isometry_bracket
from reproduction.experiments import predator_prey, sample_size
from reproduction.experiments.trials import Row, Settings, draw_starts, rng_for, seed_for
from reproduction.files import Data

_NODES = 400
_LINEAR = FunctionBasis([lambda r: r])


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


@cache
def limit(basis: Basis, side: float, n_agents: int) -> float:
    """What δ tends to as M grows, for starts that are uniform on an interval, by quadrature.

    All of an agent's pairs share its position x. Let C be the second moment of the whitened
    features' mean given x. Two pairs' features then have the cross moment C, and each pair's own
    is I. With λ the largest eigenvalue of C, the operator's extreme eigenvalues are 1 − λ and
    1 + (N − 2)λ, and matrices of rank 1 reach both.

    For ψ(r) = r, λ is 1/2 whatever the starts, which gives (N − 1)/(N + 1). For sines over whole
    periods, the mean given x is zero, and so is λ.
    """
    x = side * (np.arange(_NODES) + 0.5) / _NODES
    gaps = (x - x[:, None])[..., None]
    means = basis.vectors(gaps)[..., 0].mean(axis=1) @ whiten(basis, gaps.reshape(-1, 1)).to_basis
    shared = np.linalg.eigvalsh(means.T @ means / _NODES)[-1]
    return round(float((n_agents - 1) * shared / (2 + (n_agents - 3) * shared)), 9)


def _on_a_line(settings: Settings, n_runs: int, repeat: int) -> Iterator[Row]:
    """d = 1 and L = 1, as the assumption is stated: several bases, and Gaussian matrices."""
    rng, size = rng_for(settings["seed"], "isometry", n_runs, repeat), settings["n_functions"]
    side, n_agents, rank = settings["side"], settings["n_agents"], settings["n_types"]
    starts = rng.random((n_runs, n_agents, 1))
    gaussian = rng.standard_normal((n_runs, n_agents - 1, size))
    yield _row("gaussian", side, n_runs, repeat, isometry_bracket(gaussian, rank, rng))
    cases: list[tuple[str, Basis, float]] = [
        ("particles", FourierBasis(size), side),
        ("splines", BSplineBasis(size, (0, side), degree=min(3, size - 1)), side),
        ("linear", _LINEAR, side),
        *(("other_sines", FourierBasis(size), other) for other in settings["other_sides"]),
    ]
    for operator, basis, length in cases:
        bracket = isometry_bracket(sensing_matrices(basis, length * starts), rank, rng)
        row = _row(operator, length, n_runs, repeat, bracket)
        yield row | {"limit": limit(basis, length, n_agents)}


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
        yield _row(name, own["side"], n_runs, repeat, bracket) | {"gaussian_lower": control}


def _row(operator: str, side: float, n_runs: int, repeat: int, bracket: tuple[float, float]) -> Row:
    case = {"operator": operator, "side": side, "n_runs": n_runs, "repeat": repeat}
    return case | dict(zip(("lower", "upper"), bracket, strict=True))
