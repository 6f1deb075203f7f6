"""Inertia, alignment and followers."""

from dataclasses import replace

import numpy as np
import pytest

import hetips
from benchmarks import motion, recordings
from benchmarks.accuracy import found_friction, inertial_cover
from benchmarks.classics import CLASSICS
from benchmarks.integrators import inertial_euler
from benchmarks.motion import INERTIAL, flock, oscillators, springs
from benchmarks.platoons import platoon
from benchmarks.scenarios import hunt, repulsion
from hetips import BSplineBasis, FunctionBasis, InteractionLearner, Trajectories
from hetips.core.metrics import is_exact
from hetips.core.support.exceptions import InputError
from tests.paths import RECORDINGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
X, V = np.random.default_rng(0).normal(0, 0.7, (2, 30, 12, 2))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in INERTIAL if "flock" not in name])
def test_the_default_fit_is_exact(name):
    """The flock's weakest edges are sometimes missed; ``make scorecard`` measures how often."""
    case = INERTIAL[name](0)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_the_intervals_cover_the_springs():
    fits = [(case, case.fit()) for case in map(springs, range(10))]
    exact = [(case, model) for case, model in fits if is_exact(case.system.types, model.types_)]
    assert len(exact) >= 9
    weights, pulls, _, clean = np.mean([inertial_cover(*fit) for fit in exact], axis=0)
    assert clean == 1
    assert 0.9 < weights < 0.99 and 0.9 < pulls < 0.99


@pytest.fixture(scope="module")
def birds():
    case = flock(1)
    return case, case.fit()


def test_each_type_of_a_flock_has_only_its_own_part(birds):
    case, model = birds
    assert is_exact(case.system.types, model.types_)
    r = np.linspace(0.3, 3, 9)
    assert list(model.kernels(r).any(axis=0)) == [False, True]
    assert list(model.alignment(r).any(axis=0)) == [True, False]
    np.testing.assert_allclose(
        model.alignment(r)[:, 0], case.alignments[0](r), atol=3 * model.alignment_se(r).max()
    )
    assert set(model.diagnostics_.causes) <= {"close-call"}


def test_predictions_and_simulations_follow_the_true_law(birds):
    case, model = birds

    def force(x, v):
        return motion.propulsion(x, v) + motion.accelerations(case.system, case.alignments, x, v)

    assert np.std(model.predict(X, V) - force(X, V)) < 0.06 * np.std(force(X, V))
    assert np.std(model.own_drift(X, V) - motion.propulsion(X, V)) < 0.1
    runs = motion.integrate(np.random.default_rng(0), force, X, V, 20, case.dt, sigma=0)
    assert np.std(model.simulate(X, 20, velocities=V) - runs) < 0.02
    assert model.score(runs) > 0.99
    np.testing.assert_array_equal(model.predict(X), model.predict(X, 0 * V))
    with pytest.raises(InputError, match="positions' shape"):
        model.predict(X, V[:, :3])


def test_a_saved_model_keeps_its_alignment_and_own_motion(birds, tmp_path):
    birds[1].save(tmp_path / "model.npz")
    loaded = hetips.load(tmp_path / "model.npz")
    assert loaded.get_params() == birds[1].get_params()
    np.testing.assert_array_equal(loaded.predict(X, V), birds[1].predict(X, V))
    np.testing.assert_array_equal(loaded.alignment_se([1.0]), birds[1].alignment_se([1.0]))


def test_units_change_only_the_obvious(birds):
    case, model = birds
    other = InteractionLearner(order=2).fit(1000 * case.runs, dt=10 * case.dt)
    np.testing.assert_allclose(other.graph_, model.graph_, atol=1e-4)
    np.testing.assert_allclose(
        other.predict(1000 * X, 100 * V) / 10, model.predict(X, V), atol=1e-3
    )


@pytest.mark.parametrize("noise", [0, 0.05])
def test_friction_is_not_biased_by_the_noise_that_velocities_share(noise):
    model = oscillators(0, noise).fit()
    assert model.n_types_ == 0
    assert found_friction(model) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("parts", [["graph"], ["types"], ["coef"], ["graph", "types", "coef"]])
def test_known_parts_are_kept(parts):
    case = springs(0, n_agents=5, n_runs=6)
    known = {part: getattr(case.system, part) for part in parts}
    model = case.fit(basis=FunctionBasis([lambda r: r - 1, repulsion]), **known)
    assert is_exact(case.system.types, model.types_)
    np.testing.assert_allclose(model.graph_, case.system.graph, atol=0.05)
    np.testing.assert_allclose(model.coef_, np.eye(2), atol=0.06)
    assert not model.alignment([1.0]).any()


@pytest.mark.parametrize("missing", ["skip", "absent"])
def test_gaps_and_a_box(missing):
    case, box = springs(2, n_agents=5, noise=0.001), np.array([30.0, 30.0])
    runs = case.runs % box
    runs[np.random.default_rng(0).random(runs.shape[:3]) < 0.004] = np.nan
    data = Trajectories(list(runs), case.dt, list("abcde"), box=box, missing=missing)
    model = InteractionLearner(order=2, basis=BSplineBasis(10, (0, 12))).fit(data)
    assert is_exact(case.system.types, model.types_)


def test_each_order_names_the_other_where_it_is_wrong():
    def says(case, order):
        return " ".join(case.fit(order=order).diagnostics_.warnings)

    inertial, plain = springs(0, n_agents=5), hunt(0)
    assert "--order 2" in says(inertial, 1)
    assert "--order 1" in says(plain, 2)
    assert "--order" not in says(inertial, 2) + says(plain, 1)


def test_the_three_stage_method_refuses_a_second_order():
    with pytest.raises(InputError, match='use method="joint"'):
        InteractionLearner(order=2, method="three_stage").fit(X, dt=1)


def test_followers_get_their_leaders_and_stay_on_the_road():
    case = platoon(0, road="round")
    model = case.fit()
    assert model.diagnostics_.following
    np.testing.assert_array_equal(model.types_ > 0, case.system.types > 0)
    frames = case.runs[0]
    ahead = model.simulate(frames[500], 50, velocities=(frames[505] - frames[495]) / (10 * case.dt))
    np.testing.assert_allclose(np.linalg.norm(ahead, axis=-1), 100, rtol=0.03)


@pytest.mark.parametrize("option", [{"own_motion": False}, {"symmetric": True}])
def test_nobody_follows_where_the_options_rule_it_out(option):
    case = platoon(0)
    assert not replace(case, runs=case.runs[:, :300]).fit(**option).diagnostics_.following


@pytest.mark.slow
@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the recordings are not beside the checkout")
def test_walkers_and_cars_follow_the_one_ahead():
    rows = {row["Set"]: row for row in recordings.leaders(RECORDINGS)}
    assert int(rows["ring"]["Strongest edge"]) >= 42
    assert int(rows["cars"]["Strongest edge"]) >= 29
    assert all(int(row["Edges"]) < 1.2 * int(row["Followers"]) for row in rows.values())


def test_noise_in_the_positions_does_not_inflate_the_law_of_speed():
    model = flock(0, n_agents=5, n_runs=16, n_steps=60, dt=0.1, noise=0.02).fit()
    x, v = X[:, :5], V[:, :5] / np.linalg.norm(V[:, :5], axis=-1, keepdims=True) * 0.6
    assert np.std(model.own_drift(x, v) - motion.propulsion(x, v)) < 0.05


@pytest.mark.parametrize("seed", [100000, 100002])
def test_edges_that_absorb_the_error_of_differencing_give_way_to_more_frames(seed):
    case = CLASSICS["chain of masses"](seed)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.parametrize("field", [[0, 0, 1.5], [0.6, -1.2, 0.9]], ids=["plane", "space"])
def test_a_magnetic_force_is_own_motion_and_is_saved(field, tmp_path):
    d = 3 if field[0] else 2
    rng, turn = np.random.default_rng(0), np.cross(np.eye(3), field)[:d, :d]
    x, v = rng.standard_normal((2, 3, 5, d))
    runs = inertial_euler(rng, lambda t, x, v: v @ turn - x, x, v, 300, 0.05, 0.02, substeps=10)
    hetips.InteractionLearner().fit(runs, dt=0.05).save(tmp_path / "model.npz")
    model = hetips.load(tmp_path / "model.npz")
    assert (model.order_, model.types_.any(), model.diagnostics_.trust) == (2, False, "good")
    np.testing.assert_allclose(model.own_drift(x[0], v[0]), v[0] @ turn - x[0], atol=0.05)
