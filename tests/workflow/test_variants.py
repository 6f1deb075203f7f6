"""The variants of the paper's method, and the experiments that test its assumptions."""

import numpy as np
import pytest
import yaml
from scipy.optimize import minimize

from hetips.core import three_stage
from hetips.core.als import alternating_least_squares
from hetips.core.refinement import refine
from reproduction.experiments import isometry, sweep
from reproduction.experiments.three_way import solve_shares
from tests.paths import ROOT

CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text("utf-8"))
SETTINGS = CONFIG | CONFIG["defaults"]
SWEEP = SETTINGS | dict(graphs=["sparse"], n_agents=[6], n_runs=[200], n_steps=1, repeats=1)
SWEEP |= dict(viscosity=[0.0], redraw=True)


@pytest.mark.parametrize("method", ["high_rank", "known_kernels", "known_types"])
def test_without_noise_a_variant_finds_the_true_system(method):
    (row,) = sweep.run_share("test", SWEEP | {"methods": [method]}).itertuples()
    assert row.exact and max(row.final_graph_error, row.final_kernel_error) < 1e-4


def test_three_way_als_finds_one_kernel_where_there_is_nothing_to_relax():
    (row,) = sweep.run_share("test", SWEEP | {"methods": ["three_way"], "n_types": 1}).itertuples()
    assert row.exact and max(row.final_graph_error, row.final_kernel_error) < 1e-4


def test_the_relaxed_types_are_the_optimum_over_the_simplex():
    rng = np.random.default_rng(0)
    features, target, weights = rng.normal(size=(30, 12)), rng.normal(size=30), rng.random(4)
    best = minimize(
        lambda shares: np.sum((features @ (weights.repeat(3) * shares) - target) ** 2),
        np.full(12, 1 / 3),
        bounds=[(0, 1)] * 12,
        constraints={"type": "eq", "fun": lambda shares: shares.reshape(4, 3).sum(axis=1) - 1},
        tol=1e-12,
    )
    found = solve_shares((features.T @ features)[None], (target @ features)[None], weights[None])
    np.testing.assert_allclose(found.ravel(), best.x, atol=1e-4)


@pytest.mark.parametrize("shrinkage", [0, 1])
def test_one_setting_reaches_both_ridges_of_a_sweep(shrinkage, monkeypatch):
    seen = set()
    for step in (alternating_least_squares, refine):

        def spy(*arguments, step=step, **options):
            seen.add((step, options["shrinkage"]))
            return step(*arguments, **options)

        monkeypatch.setattr(three_stage, step.__name__, spy)
    sweep.run_share("test", SWEEP | {"methods": ["three_stage"], "shrinkage": shrinkage})
    assert seen == {(alternating_least_squares, shrinkage), (refine, shrinkage)}


@pytest.mark.parametrize("n_agents", [3, 7])
def test_the_isometry_constant_tends_to_its_derived_limit(n_agents):
    sizes = dict(n_agents=n_agents, n_functions=2, n_runs=[50_000], repeats=1)
    settings = SETTINGS | sizes | {"other_sides": [0.5, 1.5], "experiments": {}}
    rows = isometry.run(settings)["isometry"].set_index("operator").drop("gaussian")
    assert rows.loc["linear", "limit"] == pytest.approx((n_agents - 1) / (n_agents + 1))
    assert rows.loc["particles", "limit"] == 0
    for bound in ("lower", "upper"):
        np.testing.assert_allclose(rows[bound], rows["limit"], atol=0.04)
