"""Surroundings are learned as such, and never as edges."""

import numpy as np
import pytest

import hetips
from benchmarks.motion import SURROUNDED, surrounded
from benchmarks.scenarios import observe
from hetips import FunctionBasis, InteractionLearner, System, Trajectories
from hetips.core.examples import complete_graph
from hetips.core.metrics import is_exact
from hetips.core.support.exceptions import InputError

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
POINTS = 0.5 + 2 * np.random.default_rng(0).random((20, 10, 2))


@pytest.mark.slow
@pytest.mark.parametrize("name", SURROUNDED)
def test_the_default_fit_is_exact(name):
    case = SURROUNDED[name](0)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.fixture(scope="module")
def trapped():
    case = surrounded(0, "a trap")
    return case, case.fit()


def test_a_trap_is_found_and_enters_every_prediction(trapped):
    case, model = trapped
    trap = 0.7 * (1.5 - POINTS)
    assert is_exact(case.system.types, model.types_)
    np.testing.assert_allclose(model.own_drift(POINTS), trap, atol=0.05)
    assert np.std(model.predict(POINTS) - trap - case.system.drift(POINTS)) < 0.03
    np.testing.assert_allclose(
        model.simulate(POINTS, 1)[:, 1], POINTS + 0.05 * model.predict(POINTS)
    )
    report = model.diagnostics_
    assert report.warnings == ()
    assert report.own_share + report.pair_share == pytest.approx(model.score(case.runs), abs=0.01)
    assert report.heldout_r2 == pytest.approx(model.score(case.runs), abs=0.02)


def test_without_own_motion_the_trap_becomes_edges(trapped):
    case, _ = trapped
    model = case.fit(own_motion=False)
    assert not is_exact(case.system.types, model.types_)
    assert not model.own_drift(POINTS).any()


def test_each_agent_keeps_its_own_home_whatever_the_order_and_units():
    case = surrounded(1, "a home for each", kernels=())
    model, order = case.fit(), np.random.default_rng(0).permutation(10)
    other = InteractionLearner().fit(100 * case.runs[:, :, order], dt=10 * case.dt)
    assert model.n_types_ == other.n_types_ == 0
    assert "Their surroundings" in model.diagnostics_.warnings[0]
    assert np.ptp(model.own_drift(np.ones((10, 2))), axis=0).min() > 1
    expected = 10 * model.own_drift(POINTS)[:, order]
    np.testing.assert_allclose(other.own_drift(100 * POINTS[:, order]), expected, atol=1e-6)


def test_no_own_terms_are_taken_where_there_are_none():
    assert surrounded(0, "no surroundings").fit().result_.dynamics.own is None


def test_a_flow_in_a_periodic_box_is_periodic():
    rng, box = np.random.default_rng(0), np.full(2, 2 * np.pi)
    frames = [box * rng.random((10, 6, 2))]
    for _ in range(40):
        noise = 0.01 * rng.standard_normal(frames[0].shape)
        frames.append((frames[-1] + 0.1 * np.sin(frames[-1][..., ::-1]) + noise) % box)
    data = Trajectories(list(np.stack(frames, axis=1)), 0.1, list("abcdef"), box=box)
    model, points = InteractionLearner().fit(data), 20 * POINTS[:, :6]
    assert model.n_types_ == 0
    np.testing.assert_allclose(model.own_drift(points), np.sin(points[..., ::-1]), atol=0.03)


def test_a_pull_to_a_centre_that_stays_put_cannot_be_told_from_a_trap():
    system = System(complete_graph(10), 1 - np.eye(10), [[0.3]], FunctionBasis([lambda r: r]))
    runs = observe(system, np.random.default_rng(0), 20, 20, 3, 0.05, 0.01).runs
    told = InteractionLearner().fit(runs + 3 * POINTS[:, None, :1], dt=0.05)
    assert is_exact(system.types, told.types_)
    assert told.diagnostics_.warnings == ()
    with pytest.warns(hetips.ReliabilityWarning, match="cannot be told apart"):
        InteractionLearner().fit(runs - runs[:, :1].mean(axis=2, keepdims=True), dt=0.05)


@pytest.mark.parametrize("order", [1, 2])
def test_a_rigid_formation_is_named_and_gets_no_edges(order):
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
    model = InteractionLearner(order=order).fit(square + np.arange(50)[:, None, None] / 8, dt=1)
    assert "one formation" in model.diagnostics_.warnings[0]
    assert model.n_types_ == 0


def test_own_motion_is_auto_or_false():
    with pytest.raises(InputError, match='"auto" or False'):
        InteractionLearner(own_motion="yes").fit(POINTS, dt=1)
