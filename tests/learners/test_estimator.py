import pickle
import threading
from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import GridSearchCV

from benchmarks.scenarios import fourier, observe
from hetips import BSplineBasis, FourierBasis, InteractionLearner, ReliabilityWarning, Trajectories
from hetips.core.metrics import graph_error
from hetips.core.support.exceptions import InputError
from hetips.core.support.workers import thread_count

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
both_methods = pytest.mark.parametrize("method", ["joint", "three_stage"])
CASE = fourier(0, n_runs=100, n_agents=6)
RUNS = CASE.runs


@both_methods
@pytest.mark.parametrize(
    "known",
    ["", "graph", "types", "coef", "graph types", "graph coef", "types coef", "graph types coef"],
)
@pytest.mark.parametrize("n_agents", [6, 26])
def test_any_known_parts_are_kept_and_the_rest_found(method, known, n_agents):
    case = fourier(0, n_runs=100, n_agents=n_agents, n_steps=3)
    truth = case.system
    given = {name: getattr(truth, name) for name in known.split()}
    model = case.fit(method=method, n_types=3, **given)
    np.testing.assert_array_equal(model.types_, truth.types)
    assert graph_error(truth.graph, model.graph_) < 0.02
    np.testing.assert_allclose(model.coef_, truth.coef, atol=0.03)
    for name, value in given.items():
        np.testing.assert_array_equal(getattr(model, f"{name}_"), value)


@both_methods
def test_a_complete_graph(method):
    case = fourier(0, n_runs=150, n_agents=6, floor=None)
    model = case.fit(method=method, graph="complete")
    np.testing.assert_array_equal(model.types_, case.system.types)
    np.testing.assert_allclose(model.coef_, case.system.coef, atol=0.03)


def test_a_known_graph_tells_a_kernel_from_its_double():
    system = replace(CASE.system, coef=CASE.system.coef[:, [0, 0, 1]] * [1, 2, 1])
    case = observe(system, np.random.default_rng(0), 100, 1, 2, 0.1, 0.01)
    model = case.fit(basis=system.basis, graph=system.graph)
    np.testing.assert_array_equal(model.types_, system.types)


@pytest.mark.parametrize("n_agents", [8, 30])
def test_types_for_every_pair_leave_the_edges_to_be_found(n_agents):
    case = fourier(0, n_runs=100, n_agents=n_agents, n_steps=3)
    model = case.fit(types=np.maximum(case.system.types, 1))
    np.testing.assert_array_equal(model.types_, case.system.types)


@pytest.mark.parametrize("n_types", [1, 2])
def test_fewer_types_can_be_demanded(n_types):
    assert CASE.fit(n_types=n_types).n_types_ == n_types


@both_methods
def test_scikit_learn_conventions(method):
    model = InteractionLearner(FourierBasis(10), method=method)
    with pytest.raises(NotFittedError):
        model.predict(RUNS[0, 0])
    assert not hasattr(model, "graph_")
    search = GridSearchCV(model, {"n_types": [1, 3]}, cv=2).fit(RUNS, dt=0.1)
    assert search.best_params_ == {"n_types": 3}
    best = search.best_estimator_
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(best)).predict(RUNS), best.predict(RUNS)
    )
    np.testing.assert_array_equal(clone(best).fit(RUNS, dt=0.1).coef_, best.coef_)
    assert "InteractionLearner" in best._repr_html_()


def test_one_run_or_a_ragged_list_of_them():
    long = fourier(0, n_runs=30, n_agents=6, n_steps=9)
    ragged = [run[: 1 + number % 10] for number, run in enumerate(long.runs)]
    model = replace(long, runs=ragged).fit()
    np.testing.assert_array_equal(model.types_, long.system.types)
    assert model.diagnostics_.n_steps == sum(len(run) - 1 for run in ragged)
    assert replace(long, runs=long.runs[0]).fit().diagnostics_.n_steps == 9


def test_simulation_follows_the_truth():
    predicted = CASE.fit().simulate(RUNS[:, 0], 1)
    np.testing.assert_allclose(
        predicted[:, 1], RUNS[:, 0] + 0.1 * CASE.system.drift(RUNS[:, 0]), atol=0.01
    )


def test_a_failed_classification_still_predicts():
    with pytest.warns(ReliabilityWarning, match="Classification failed"):
        model = CASE.fit(method="three_stage", min_separation=1.5, max_spread=0.01, max_types=4)
    assert model.n_types_ == 0
    assert model.score(RUNS) > 0.99


def test_stopping_early_warns():
    with pytest.warns(ConvergenceWarning):
        CASE.fit(method="three_stage", n_types=3, max_iter=1)


def spoiled(value):
    runs = RUNS.copy()
    runs[3, 1, 2, 0] = value
    return runs


@pytest.mark.parametrize(
    ("runs", "dt", "message"),
    [
        (spoiled(np.nan), 0.1, "NaN in run 3, frame 1, agent 2"),
        (spoiled(np.inf), 0.1, "infinite"),
        (RUNS[0, 0], 0.1, "must be .runs, frames"),
        ([RUNS[0], RUNS[1][:, :4]], 0.1, "same agents"),
        (RUNS.astype(str), 0.1, "real numbers"),
        (RUNS[:0], 0.1, "no runs"),
        (RUNS[:, :1], 0.1, "two frames"),
        (RUNS[:, :, :1], 0.1, "two agents"),
        (RUNS, 0, "dt must be"),
        (RUNS, np.nan, "dt must be"),
        (RUNS, None, "time between frames"),
        (Trajectories([RUNS[0] * np.nan], 0.1, list("abcdef")), None, "No step is usable"),
        (Trajectories([RUNS[0]], 0.1, list("abcdef")), 0.2, "contradicts"),
        (np.broadcast_to(0.0, (2, 10**6, 2)), 0.1, r"about [\d,.]+ GB.*agents"),
        (
            np.broadcast_to(0.0, (10**11, 5, 2)),
            0.1,
            r"about [\d,.]+ GB.*Reduce the number of frames",
        ),
    ],
)
def test_bad_data_are_refused(runs, dt, message):
    with pytest.raises(InputError, match=message):
        InteractionLearner().fit(runs, dt=dt)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_types": 31}, "exceeds the 30 possible edges"),
        ({"n_types": 0}, "positive integer"),
        ({"method": "als"}, "method must be one of"),
        ({"basis": [np.sin]}, "FunctionBasis"),
        ({"graph": "full"}, "'complete'"),
        ({"graph": np.ones((3, 3))}, r"\(6, 6\)"),
        ({"graph": -np.ones((6, 6))}, "non-negative"),
        ({"types": np.full((6, 6), 1.5)}, "whole numbers"),
        ({"types": np.ones((6, 6)), "n_types": 2}, "disagree"),
        ({"coef": np.ones((4, 2))}, r"\(10, Q\)"),
        ({"coef": np.ones((10, 2)), "basis": None}, "pass basis"),
        ({"window": 5}, "smaller window"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"z0": -1}, "z0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        CASE.fit(**options)


def twins():
    runs = RUNS.copy()
    runs[:, :, 1] = runs[:, :, 0]
    return runs


@both_methods
@pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore::sklearn.exceptions.ConvergenceWarning"
)
@pytest.mark.parametrize("basis", [None, BSplineBasis(6, (0, 3)), BSplineBasis(6, (50, 60))])
@pytest.mark.parametrize(
    "runs",
    [
        twins(),
        np.zeros((3, 5, 4, 2)),
        np.tile(RUNS[:1, :1], (2, 30, 1, 1)),
        RUNS[:1],
        RUNS[:1, :, :2, :1],
    ],
    ids=["twins", "all at one point", "nobody moves", "one step", "one equation each"],
)
def test_degenerate_data_give_a_finite_result_and_a_warning(method, basis, runs):
    with pytest.warns(ReliabilityWarning):
        model = InteractionLearner(basis, method=method, max_iter=30).fit(runs, dt=0.1)
    for values in (
        model.graph_,
        model.coef_,
        model.graph_se_,
        model.kernel_se([1]),
        model.predict(runs),
    ):
        assert np.isfinite(values).all()


def test_an_interrupt_leaves_the_earlier_fit_and_no_threads():
    case, stages = fourier(0, n_runs=100, n_agents=30), []
    model, n_threads = CASE.fit(n_jobs=2), threading.active_count()

    def interrupt(stage, done, total):
        stages.append(stage)
        if len(stages) > 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.set_params(progress=interrupt).fit(case.runs, dt=0.1)
    assert model.graph_.shape == (6, 6)
    assert threading.active_count() == n_threads


def test_all_cores_means_those_that_a_scheduler_allows(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert [thread_count(n) for n in (None, -1, 3)] == [1, 1, 3]
