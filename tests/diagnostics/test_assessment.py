from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.accuracy import covered
from benchmarks.scenarios import fourier, observe, random_walks
from hetips import ReliabilityWarning
from hetips.core.examples import fourier_system
from hetips.core.metrics import is_exact
from hetips.diagnostics.checks import _amount_of_data
from hetips.diagnostics.graph.roles import find_roles
from hetips.diagnostics.heldout import HeldOut

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def test_intervals_cover_the_truth():
    cases = [fourier(seed, n_runs=60) for seed in range(20)]
    weights, kernels = np.mean([covered(case, case.fit()) for case in cases], axis=0)
    assert 0.9 < weights < 0.99
    assert 0.9 < kernels < 0.99


def test_standard_errors_match_the_scatter_over_fresh_noise():
    system = fourier_system(6)
    models = [
        observe(system, np.random.default_rng(seed), 150, 1, 2, 0.1, 0.014).fit(
            basis=system.basis, types=system.types
        )
        for seed in range(60)
    ]
    r, edges = np.linspace(0.2, 2, 20), system.types > 0
    for estimates, errors in (
        ([m.graph_[edges] for m in models], [m.graph_se_[edges] for m in models]),
        ([m.kernels(r) for m in models], [m.kernel_se(r) for m in models]),
    ):
        assert np.mean(np.std(estimates, axis=0) / np.mean(errors, axis=0)) == pytest.approx(
            1, abs=0.1
        )


def test_repeating_an_error_does_not_shrink_the_intervals():
    """Each run creeps along at a fixed error in velocity, so ten steps tell no more than one."""
    system, rng = fourier_system(6), np.random.default_rng(0)
    frames, errors = [2 * rng.random((200, 6, 2))], 0.05 * rng.standard_normal((200, 6, 2))
    for _ in range(10):
        frames.append(frames[-1] + 1e-5 * (system.drift(frames[-1]) + errors))
    case = replace(fourier(0, 1), system=system, runs=np.stack(frames, axis=1), dt=1e-5)
    long, short = case.fit(), replace(case, runs=case.runs[:, :2]).fit()
    assert is_exact(system.types, long.types_)
    assert 0.7 < long.graph_se_.sum() / short.graph_se_.sum() < 1.3


def test_a_sound_fit_has_honest_diagnostics_and_no_warning():
    case = fourier(0, n_runs=200)
    model = case.fit()
    report, fresh = (
        model.diagnostics_,
        observe(case.system, np.random.default_rng(9), 200, 1, 2, 0.1, np.sqrt(2e-4)),
    )
    assert report.warnings == ()
    assert report.noise == pytest.approx(np.sqrt(2e-4 / 0.1), rel=0.03)
    assert 1 - report.heldout_r2 == pytest.approx(1 - model.score(fresh.runs), rel=0.2)
    assert {2, 3, 4} <= set(report.scores)
    assert min(report.scores, key=report.scores.get) == 3


@pytest.mark.parametrize("method", ["joint", "three_stage"])
def test_too_little_data_is_said(method):
    with pytest.warns(ReliabilityWarning, match="too little data"):
        model = fourier(0, n_runs=4).fit(method=method, max_iter=20, tol=1)
    assert np.isfinite(model.graph_se_).all()


def test_independent_agents_are_said_to_be():
    with pytest.warns(ReliabilityWarning, match="No interactions"):
        model = random_walks(0).fit()
    assert model.n_types_ == 0
    assert model.kernels([1, 2]).shape == model.kernel_se([1, 2]).shape == (2, 0)
    assert not model.predict(np.ones((10, 2))).any()


def test_a_model_that_explains_little_says_so():
    with pytest.warns(ReliabilityWarning, match="explains little"):
        fourier(0, n_runs=2000, n_agents=5, sigma=0.6).fit()


@pytest.mark.parametrize("n_agents", [12, 200])
def test_planted_roles_are_found_in_a_sparse_graph(n_agents):
    rng = np.random.default_rng(0)
    roles = np.arange(n_agents) % 3
    edges = (rng.random((n_agents, n_agents)) < 9 / n_agents) & ~np.eye(n_agents, dtype=bool)
    types = np.array([[1, 2, 3], [3, 1, 4], [4, 2, 2]])[roles[:, None], roles] * edges
    assert find_roles(types).tolist() == roles.tolist()
    types[edges] = rng.permutation(types[edges])
    assert find_roles(types) is None
    assert find_roles(1 * edges) is None


@pytest.mark.parametrize(("share", "cause"), [(0.1, "outliers"), (1.0, "uneven")])
def test_an_agent_with_rare_large_errors_is_an_outlier_and_a_noisy_one_is_not(share, cause):
    case, rng = fourier(0, n_runs=100), np.random.default_rng(0)
    struck = rng.random((100, 1)) < share
    case.runs[:, 1, 7] += 0.1 / np.sqrt(share) * struck * rng.standard_normal((100, 2))
    with pytest.warns(ReliabilityWarning, match=r"the rest \(\w+: 7\)"):
        causes = case.fit().diagnostics_.causes
    assert {"outliers", "uneven"} & set(causes) == {cause}


@pytest.mark.parametrize(("n_equations", "cause"), [(100, "too-few"), (250, "close-call")])
def test_little_data_is_told_by_degrees(n_equations, cause):
    fit = SimpleNamespace(
        judged=SimpleNamespace(total=1.0, total_motion=1.0),
        residuals=SimpleNamespace(total=1.0),
        held_out=HeldOut(),
        correlation=np.float64(1),
        n_equations=n_equations,
        freedom=1.0,
        needed=300,
    )
    assert [warning.cause for warning in _amount_of_data(fit)] == [cause]
