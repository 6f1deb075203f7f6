"""The quantities that claims can cite, as ``group.name``, each with a value for every draw."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from hetips.core.theory.separability import Separability
from reproduction import paper
from reproduction.claims.resampling import Draws
from reproduction.statistics import (
    RELIABLE,
    crossing,
    curves,
    decaying,
    exponent,
    logarithm,
    necessary_runs,
    onset,
    power_laws,
    recovery_onset,
    regress,
)

Quantities = dict[str, pd.Series | float]

_TABLE_3 = ["z", "graph", "kernel_1", "kernel_2", "kernel_3", "kernel_4", "trajectory"]
_SWEPT = ["z", "frobenius", "trajectory", "graph", "kernel"]
_EXPERIMENTS = ["convergence_m", "predator_prey", "sample_size"]
# Variants of the method are judged from this M on, where the three stages nearly always succeed.
_AMPLE_RUNS = 64


def _stated(_: Draws) -> Quantities:
    """Arithmetic on the paper's numbers alone."""
    stated = Separability(paper.PREDATOR_PREY_Z_MIN, paper.PREDATOR_PREY_THETA_MIN)
    per_unit = Separability(1, paper.FOURIER_THETA_MIN).epsilon_0
    return {
        "epsilon_0": stated.epsilon_0,
        "printed_epsilon_0": stated.z_min * stated.theta_min / (2 * np.pi),
        **{f"{graph}_z_min": value / per_unit for graph, value in paper.EPSILON_0.items()},
        # Our diffusion coefficient √(2σ), over the printed σ.
        "predator_prey_forcing": np.sqrt(2 / paper.PREDATOR_PREY_SIGMA),
        "fourier_forcing": np.sqrt(2 / paper.FOURIER_SIGMA),
    }


def _predator_prey(trials: pd.DataFrame) -> Quantities:
    exact = trials[trials["exact"]]
    medians, of_exact = (
        t.select_dtypes("number").groupby("draw").median() for t in (trials, exact)
    )
    return {
        **{name: medians[name] for name in medians.columns},
        "exact": trials.groupby("draw")["exact"].mean(),
        "n_fits": trials.groupby("draw").size(),
        "n_exact": trials.groupby("draw")["exact"].sum(),
        "z_ratio": medians["final_z_error"] / medians["z_error"],
        "worst_ratio": _worst_ratio(medians),
        "exact_worst_ratio": _worst_ratio(of_exact),
        "all_lowered": (_worst_ratio(exact) <= 1).groupby(exact["draw"]).mean(),
        "z_over_epsilon_0": (exact["z_error"] / exact["epsilon_0"]).groupby(exact["draw"]).median(),
    }


def _worst_ratio(errors: pd.DataFrame) -> pd.Series:
    """The largest ratio of an error after post-processing to the same error before it."""
    ratios = [errors[f"final_{name}_error"] / errors[f"{name}_error"] for name in _TABLE_3]
    return pd.concat(ratios, axis=1).max(axis=1)


def _post_processing(data: Draws) -> Quantities:
    """Over the exact fits that have no ridges, at either reading of σ."""
    trials = data("predator_prey_variants")
    fits = trials[trials["variant"].isin(["no_ridge", "as_printed"]) & trials["exact"]]
    ratios = _worst_ratio(fits)
    return {
        "best_ratio": ratios.groupby(fits["draw"]).min(),
        "n_lowered": (ratios <= 1).groupby(fits["draw"]).sum(),
        "n_fits": fits.groupby("draw").size(),
    }


def _variant(data: Draws, name: str) -> Quantities:
    return _predator_prey(_where(data("predator_prey_variants"), "variant", name))


def _in_m(data: Draws, graph: str) -> Quantities:
    sweep = {"complete": "complete_graph", "averaged": "averaged_weights_by_runs"}.get(
        graph, "convergence_m"
    )
    trials = _where(data(sweep), "graph", graph)
    systems = trials.groupby("draw")[["epsilon_0", "z_min"]].median()
    errors, recovery = curves(trials, "n_runs", "z_error"), recovery_onset(trials)
    recovered = decaying(trials[trials["exact"]])
    rates = {name: _rate(recovered, "n_runs", f"{name}_error") for name in ("z", "graph", "kernel")}
    at_onset = trials[trials["n_runs"] == trials["draw"].map(recovery)]
    return {
        "z_rate": _rate(decaying(trials), "n_runs", "z_error"),
        "late_z_rate": _rate(_upper_half(trials, "n_runs"), "n_runs", "z_error"),
        "graph_rate_gap": rates["graph"] - rates["z"],
        "kernel_rate_gap": rates["kernel"] - rates["z"],
        "unrecovered_trajectory_rate": _rate(
            trials[~trials["exact"]], "n_runs", "trajectory_error"
        ),
        "onset": recovery,
        "slack": at_onset.groupby("draw")["z_error"].mean() / systems["epsilon_0"],
        "crossing": crossing(logarithm(errors), logarithm(systems)["epsilon_0"]),
        "paper_crossing": crossing(logarithm(errors), np.log(paper.EPSILON_0.get(graph, np.nan))),
        "epsilon_0": systems["epsilon_0"],
        "z_min": systems["z_min"],
    }


def _across_graphs(data: Draws) -> Quantities:
    trials = data("convergence_m")
    dense, sparse = _where(trials, "graph", "dense"), _where(trials, "graph", "sparse")
    covered = trials[trials["z_error"] < trials["epsilon_0"]].groupby("draw")["exact"]
    printed = trials["z_min"] * trials["theta_min"] / (2 * np.pi)
    as_printed = trials[trials["z_error"] < printed].groupby("draw")["exact"]
    means = [curves(decaying(own), "n_runs", "z_error") for own in (dense, sparse)]
    return {
        "exact_when_covered": covered.mean(),
        "n_covered": covered.size(),
        "exact_under_printed": as_printed.mean(),
        "n_under_printed": as_printed.size(),
        "z_gap": (means[0] / means[1] - 1).abs().max(axis=1),
        "sparse_over_dense": recovery_onset(sparse) / recovery_onset(dense),
        "complete_over_dense": recovery_onset(data("complete_graph")) / recovery_onset(dense),
        "averaged_over_dense": recovery_onset(data("averaged_weights_by_runs"))
        / recovery_onset(dense),
    }


def _method(trials: pd.DataFrame, method: str, usual: str) -> Quantities:
    """One method of a sweep, beside the ``usual`` one on the same data."""
    own, other = (_where(trials, "method", name) for name in (method, usual))
    ample, usual_ample = (t[t["n_runs"] >= _AMPLE_RUNS].groupby("draw") for t in (own, other))
    errors = {name: f"final_{name}_error" for name in ("graph", "kernel")}
    return {
        "exact": ample["exact"].mean(),
        "missed": 1 - ample["exact"].mean(),
        "usual_exact": usual_ample["exact"].mean(),
        "converged": ample["converged"].mean(),
        "onset": recovery_onset(own),
        "usual_onset": recovery_onset(other),
        "purity": ample["purity"].median(),
        **{f"{n}_ratio": ample[e].median() / usual_ample[e].median() for n, e in errors.items()},
    }


def _variant_of_the_method(name: str, data: Draws) -> Quantities:
    return _method(data("variants"), name, "three_stage_search")


def _in_n(trials: pd.DataFrame) -> Quantities:
    return {
        **{name: _rate(trials, "n_agents", f"{name}_error") for name in _SWEPT},
        "operations": _rate(trials, "n_agents", "operations"),
        "exact": trials.groupby("draw")["exact"].mean(),
    }


def _sparsity(data: Draws) -> Quantities:
    """How much faster the Z error grows without sparsity, at the weight where that is most."""
    trials = data("convergence_n")
    graphs = _where(trials, "graph", "sparse"), _where(trials, "graph", "complete")
    sparse, *complete = (
        _rate(t, "n_agents", "z_error") for t in (*graphs, data("averaged_weights"))
    )
    fastest = pd.concat(complete, axis=1).max(axis=1)
    return {"z_gap": fastest - sparse, "complete_z": fastest}


def _cost_in_k(data: Draws) -> Quantities:
    """Of an update of c. Only prose may cite the time, so that the ledger reads no clock."""
    columns = {"counted": "kernels_operations", "timed": "kernels_seconds"}
    sizes = _where(data("complexity"), "varied", "n_functions")
    return {name: exponent(sizes, "size", key) for name, key in columns.items() if key in sizes}


def _sample_size(data: Draws) -> Quantities:
    cells = necessary_runs(data("sample_size"))
    together, apart = regress(cells, "total"), regress(cells, "n_agents", "n_functions")
    return {
        "total_r2": together["r2"],
        "total_slope": together["total"],
        "agents_r2": regress(cells, "n_agents")["r2"],
        "agents_slope": apart["n_agents"],
        "functions_slope": apart["n_functions"],
        "slope_ratio": apart["n_functions"] / apart["n_agents"],
        # 2NM equations must cover Q·N(N − 1) loadings and Q·K coefficients.
        "counted_ratio": (1 / cells["n_agents"]).groupby(cells["draw"]).mean(),
    }


def _bounds(data: Draws) -> Quantities:
    fits, names = data("bounds"), ["sensing", "eta", "kernel", "graph"]
    ratios = pd.DataFrame({name: fits[f"{name}_error"] / fits[f"{name}_bound"] for name in names})
    ratios["printed"] = fits["graph_error"] / fits["printed_graph_bound"]
    by_draw = ratios.groupby(fits["draw"])
    return {
        "sensing_ratio": by_draw["sensing"].max(),
        "factorization_ratio": by_draw[names[1:]].max().max(axis=1),
        "printed_ratio": by_draw[["eta", "kernel", "printed"]].max().max(axis=1),
        "n_applicable": by_draw["eta"].count(),
    }


def _isometry(data: Draws) -> Quantities:
    """An upper bound on δ can show that the assumption holds, and a lower one that it fails."""

    def at_best(operator: str, bound: str) -> pd.Series:
        return curves(_where(data("isometry"), "operator", operator), "n_runs", bound).min(axis=1)

    experiments = {name: at_best(name, "lower") for name in _EXPERIMENTS}
    splines = _where(data("isometry"), "operator", "splines")
    most = splines["n_runs"].max()
    others = _where(data("isometry"), "operator", "other_sines")
    sides = {"short": others["side"].min(), "long": others["side"].max()}
    derived = _where(data("isometry"), "operator", "linear")["limit"].max()
    return {
        "side": splines["side"].max(),
        **{f"{name}_side": side for name, side in sides.items()},
        **{
            f"{name}_sines": curves(_where(others, "side", side), "n_runs", "lower").min(axis=1)
            for name, side in sides.items()
        },
        **{f"{n}_limit": _where(others, "side", side)["limit"].max() for n, side in sides.items()},
        "sines_limit": _where(data("isometry"), "operator", "particles")["limit"].max(),
        "linear": (linear := at_best("linear", "lower")),
        "linear_derived": derived,
        "linear_gap": linear - derived,
        "sines": at_best("particles", "upper"),
        "splines": at_best("splines", "lower"),
        "splines_earlier": curves(splines[splines["n_runs"] < most], "n_runs", "lower").min(axis=1),
        "most_runs": most,
        "earlier_runs": splines["n_runs"][splines["n_runs"] < most].max(),
        "gaussian": at_best("gaussian", "upper"),
        "convergence_m_upper": at_best("convergence_m", "upper"),
        **{f"{name}_gaussian": at_best(name, "gaussian_lower") for name in _EXPERIMENTS},
        "worst_experiment": pd.DataFrame(experiments).max(axis=1),
        **experiments,
    }


def _transition(data: Draws) -> Quantities:
    """Three measures of sharpness. A parameter is judged where the other is most favourable."""
    trials = data("phase_transition")
    edges = [
        curves(_where(trials, other, trials[other].max()), parameter, "exact")
        for parameter, other in (("z_min", "theta_min"), ("theta_min", "z_min"))
    ]
    shares = trials.groupby(["draw", "theta_min", "z_min"])["exact"].mean()
    return {
        "width": pd.concat(map(_width, edges), axis=1).max(axis=1, skipna=False),
        "grid_width": pd.concat(map(_grid_width, edges), axis=1).max(axis=1, skipna=False),
        "decided_cells": ((shares <= 0.2) | (shares >= 0.8)).groupby(level="draw").mean(),
    }


def _width(shares: pd.DataFrame) -> pd.Series:
    """The factor by which a parameter grows between reliable failure and reliable success."""
    return crossing(1 - shares, 1 - RELIABLE) / crossing(1 - shares, RELIABLE)


def _grid_width(shares: pd.DataFrame) -> pd.Series:
    """The same from the grid's own points, which can only overstate it."""
    failing = (1 - shares >= RELIABLE) * shares.columns.to_numpy(float)
    return onset(shares >= RELIABLE) / failing.where(failing > 0).max(axis=1)


def _rate(trials: pd.DataFrame, x: str, y: str) -> pd.Series:
    return power_laws(curves(trials, x, y))["exponent"]


def _where(trials: pd.DataFrame, column: str, value: object) -> pd.DataFrame:
    return trials[trials[column] == value]


def _upper_half(trials: pd.DataFrame, size: str) -> pd.DataFrame:
    return trials[trials[size] >= trials[size].median()]


GROUPS: dict[str, Callable[[Draws], Quantities]] = {
    "stated": _stated,
    "predator_prey": lambda data: _predator_prey(data("predator_prey")),
    "no_ridge": lambda data: _variant(data, "no_ridge"),
    "literal_sigma": lambda data: _variant(data, "literal_sigma"),
    "as_printed": lambda data: _variant(data, "as_printed"),
    "weak_prey": lambda data: _variant(data, "weak_prey"),
    "post_processing": _post_processing,
    "dense_m": lambda data: _in_m(data, "dense"),
    "sparse_m": lambda data: _in_m(data, "sparse"),
    "complete_m": lambda data: _in_m(data, "complete"),
    "averaged_m": lambda data: _in_m(data, "averaged"),
    "graphs_m": _across_graphs,
    "algorithm_7": lambda data: _method(
        data("complete_search"), "three_stage_search", "three_stage"
    ),
    **{
        name: partial(_variant_of_the_method, name)
        for name in ("high_rank", "known_kernels", "known_types")
    },
    "three_way": lambda data: _method(data("three_way"), "three_way", "three_stage"),
    "sparse_n": lambda data: _in_n(_where(data("convergence_n"), "graph", "sparse")),
    "complete_n": lambda data: _in_n(_where(data("convergence_n"), "graph", "complete")),
    "averaged_n": lambda data: _in_n(data("averaged_weights")),
    "noisy_n": lambda data: _in_n(data("strong_noise")),
    "sparsity": _sparsity,
    "cost_in_k": _cost_in_k,
    "sample_size": _sample_size,
    "bounds": _bounds,
    "isometry": _isometry,
    "transition": _transition,
}
