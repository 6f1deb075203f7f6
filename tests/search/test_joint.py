from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

from benchmarks import scenarios
from benchmarks.scenarios import SCENARIOS, attraction, fourier, network, observe, repulsion
from benchmarks.troubles import with_jumps, with_urges
from hetips import FunctionBasis, InteractionLearner, System, Trajectories, read_trajectories
from hetips.core.examples import fourier_system, random_graph, random_types
from hetips.core.metrics import is_exact
from hetips.search.graph import screening
from hetips.search.selection.moves import sample_edges, select_edges
from tests.paths import RECORDINGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
RING = RECORDINGS / "ring"
# The two smallest samples sit at the edge of what the data allow; the benchmarks report them.
TARGETS = [name for name in SCENARIOS if not name.endswith(("M=10", "M=12"))]


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGETS)
def test_the_default_fit_is_exact(name):
    """One seed of each. How often it is exact is for ``make scorecard`` to measure."""
    case = SCENARIOS[name](0)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_a_few_jumps_of_the_tracker_leave_the_graph_exact():
    case = with_jumps(0)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_urges_that_no_term_explains_leave_the_graph_exact():
    case = with_urges(0)
    assert is_exact(case.system.types, case.fit().types_)


def test_edge_selection_finds_the_best_subset():
    rng = np.random.default_rng(0)
    for _ in range(20):
        features = rng.standard_normal((40, 8))
        target = features[:, [0, 3, 6]] @ [1, 0.3, -0.5] + 0.3 * rng.standard_normal(40)

        def cost(types, features=features, target=target):
            columns = [2 * s + q - 1 for s, q in enumerate(types) if q]
            return (
                nnls(features[:, columns], target)[1] ** 2 if columns else target @ target
            ) + len(columns)

        types = rng.integers(0, 3, (1, 4))
        gram, moments = features.T @ features, features.T @ target
        weights = select_edges(gram[None], moments[None], np.ones((1, 8)), types)
        assert tuple(types[0]) == min(product(range(3), repeat=4), key=cost)
        assert np.array_equal(weights > 0, types > 0)


def test_the_sampler_draws_weights_from_their_posterior():
    rng, draws = np.random.default_rng(0), 4000
    gram = np.array([[100.0, 80], [80, 100]])
    moments = gram @ [1.0, 1.5]
    types, noise = np.ones((draws, 2), np.int64), rng.standard_normal((draws, 2, 3))
    weights = sample_edges(
        np.tile(gram, (draws, 1, 1)),
        np.tile(moments, (draws, 1)),
        np.full((draws, 2), -50.0),
        types,
        0.5,
        noise,
    )
    covariance = np.linalg.inv(gram + 4 * np.eye(2))
    np.testing.assert_allclose(weights.mean(axis=0), covariance @ (moments + 4), atol=0.01)
    np.testing.assert_allclose(np.cov(weights.T), covariance, rtol=0.1)


def test_without_noise_everything_is_recovered():
    case = fourier(0, n_runs=40, sigma=0)
    model = case.fit()
    np.testing.assert_allclose(model.graph_, case.system.graph, atol=1e-7)
    np.testing.assert_allclose(model.coef_, case.system.coef, atol=1e-6)


@pytest.fixture(scope="module")
def hunt():
    case = scenarios.hunt(0)
    return case, case.fit()


def test_roles_are_predators_and_prey(hunt):
    assert hunt[1].roles_.tolist() == [0] * 6 + [1] * 4
    assert fourier(0, n_runs=40).fit().roles_ is None


@pytest.mark.parametrize(("length", "time"), [(1000, 1), (1, 1000), (1e-6, 1e3)])
def test_units_frame_and_order_change_only_the_obvious(hunt, length, time):
    case, model = hunt
    order = np.random.default_rng(0).permutation(10)
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    runs = length * (case.runs[:, :, order] @ turn + [40, -7])
    other = InteractionLearner().fit(runs, dt=case.dt * time)
    pairs = np.ix_(order, order)
    assert is_exact(model.types_[pairs], other.types_)
    np.testing.assert_allclose(other.graph_, model.graph_[pairs], atol=1e-6)
    np.testing.assert_allclose(other.graph_se_, model.graph_se_[pairs], atol=1e-6)
    expected = model.predict(case.runs[:, 3])[:, order] @ turn
    np.testing.assert_allclose(other.predict(runs[:, 3]) * time / length, expected, atol=1e-5)


def test_kernels_fade_where_there_are_no_data(hunt):
    case, model = hunt
    r = np.geomspace(1e-9, 1e6, 2000)
    assert np.abs(model.kernels(r)).max() < 1.3 * np.abs(case.system.kernels(r)).max()
    np.testing.assert_allclose(model.kernels([20, 1e6]), 0, atol=1e-9)
    assert np.all(model.kernel_se([20]) > 3 * model.kernel_se([2]))
    assert np.isfinite(model.simulate(case.runs[:2, 0], 500, 0.1)).all()


def test_strength_is_the_speed_that_an_edge_contributes(hunt):
    case, model = hunt
    i, j = np.argwhere(model.types_)[0]
    r = np.linalg.norm(case.runs[:, :-1, j] - case.runs[:, :-1, i], axis=-1)
    speeds = model.graph_[i, j] * model.kernels(r)[..., model.types_[i, j] - 1]
    assert model.strength_[i, j] == pytest.approx(np.sqrt(np.mean(speeds**2)))


def test_screening_finds_a_type_that_only_one_agent_feels():
    system = fourier_system(48, n_types=4, random_state=1)
    types = np.where(system.types == 4, 1, system.types)
    types[17, types[17] > 0] = 4
    case = observe(replace(system, types=types), np.random.default_rng(0), 100, 5, 2, 0.1, 0.014)
    assert is_exact(types, case.fit(basis=system.basis).types_)


def test_results_depend_on_neither_threads_nor_held_features(monkeypatch):
    case = fourier(0, n_runs=100, n_agents=48, n_steps=4)
    one, two = case.fit(n_jobs=1), case.fit(n_jobs=2)
    assert is_exact(case.system.types, one.types_)
    np.testing.assert_array_equal(one.graph_, two.graph_)
    np.testing.assert_array_equal(one.graph_se_, two.graph_se_)
    monkeypatch.setattr(screening, "HELD_FEATURES", 0)
    monkeypatch.setattr("hetips.core.sensing.operator._CHUNK_SIZE", 2**16)
    np.testing.assert_allclose(case.fit().graph_, one.graph_, atol=1e-6)


def test_screened_and_unscreened_fits_agree(monkeypatch):
    case = fourier(0, n_runs=100, n_agents=40, n_steps=4)
    screened = case.fit()
    monkeypatch.setattr("hetips.search.graph.warm_start.FEW_AGENTS", 40)
    np.testing.assert_allclose(case.fit().graph_, screened.graph_, atol=1e-4)


def test_noisy_positions_are_smoothed_and_clean_ones_are_not(hunt):
    case = SCENARIOS["noisy positions, fine sampling"](0)
    assert case.fit().diagnostics_.window >= 4
    assert case.fit(window=3).diagnostics_.window == 3
    assert hunt[1].diagnostics_.window == 1


def test_noisy_random_walks_do_not_look_attracted():
    assert scenarios.random_walks(0, n_runs=3, n_steps=500, noise=0.2).fit().n_types_ == 0


def test_a_few_tracking_jumps_do_no_harm():
    case = network(0, [attraction, repulsion])
    runs, rng = case.runs.copy(), np.random.default_rng(0)
    for run, frame, agent in rng.integers(0, [20, 20, 10], (8, 3)):
        runs[run, frame, agent] += rng.standard_normal(2)
    model = replace(case, runs=runs).fit()
    assert is_exact(case.system.types, model.types_)
    runs[rng.random(runs.shape[:3]) < 0.02] = 0
    assert "look for tracking errors. With" in " ".join(
        replace(case, runs=runs).fit().diagnostics_.warnings
    )


def test_gaps_and_a_periodic_box():
    rng, box = np.random.default_rng(0), np.array([3.0, 3.0])
    case = network(0, [attraction, repulsion])
    runs = observe(replace(case.system, box=box), rng, 30, 20, 3, 0.05, 0.01).runs % box
    runs[rng.random(runs.shape[:3]) < 0.02] = np.nan
    model = InteractionLearner().fit(Trajectories(list(runs), 0.05, list("abcdefghij"), box=box))
    assert is_exact(case.system.types, model.types_)
    assert model.diagnostics_.n_steps + model.diagnostics_.n_skipped == 600
    assert model.diagnostics_.n_skipped > 100


@pytest.mark.parametrize("method", ["joint", "three_stage"])
def test_a_non_radial_basis(method):
    rng = np.random.default_rng(0)
    basis = FunctionBasis([lambda x: x, lambda x: x[..., ::-1] * [-1, 1], np.sin], radial=False)
    graph = random_graph(6, 0.3, rng)
    system = System(graph, random_types(graph, 2, rng), [[1, 0], [0, 1], [0.5, -1]], basis)
    model = observe(system, rng, 100, 2, 3, 0.05, 0.003).fit(basis=basis, method=method)
    gaps = rng.standard_normal((5, 2))
    np.testing.assert_allclose(model.kernels(gaps), system.kernels(gaps), atol=0.03)
    assert model.kernel_se(gaps).shape == (5, 2, 2)


@pytest.mark.skipif(not RING.is_dir(), reason="the ring recordings are not beside the checkout")
@pytest.mark.parametrize("n_walkers", [8, 16])
def test_walkers_follow_the_one_ahead(n_walkers):
    data = read_trajectories(RING / f"croma_female_{n_walkers:02}_1.txt")
    model = InteractionLearner(order=1, own_motion=False).fit(data)
    frames = data.runs[0][::25]
    r = np.linalg.norm(frames[:, :, None] - frames[:, None], axis=-1)
    pulls = np.take_along_axis(model.kernels(r).mean(axis=0), model.types_[..., None] - 1, 2)[
        ..., 0
    ]
    leaders = np.argmax(model.strength_ * (pulls > 0), axis=1)
    expected = pd.read_csv(RING / f"leaders_{n_walkers:02}.csv", dtype=str)
    found = {agent: data.agents[k] for agent, k in zip(data.agents, leaders, strict=True)}
    assert found == dict(expected.values)
    assert np.count_nonzero(model.types_) <= 2.5 * n_walkers
