"""Textbook systems with default options: the account, the order and the verdict."""

from dataclasses import replace

import numpy as np
import pytest

import hetips
from benchmarks import classics, exercises, unseen, variations, workshop
from benchmarks.first_tries import FIRST_TRIES
from benchmarks.integrators import diffuse
from benchmarks.motion import flock
from benchmarks.newcomers import fput_chain, robot_tree, tracers
from benchmarks.parts import linear, one_law
from benchmarks.scenarios import swarm
from benchmarks.single_runs import SINGLE_RUNS
from benchmarks.stimuli import stimulated
from hetips.core.metrics import is_exact
from hetips.data.checks import check_tracks

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
SYSTEMS = classics.CLASSICS | variations.VARIATIONS | SINGLE_RUNS | FIRST_TRIES
QUICK = (
    *("consensus", "consensus in Euler steps", "pursuit", "marching leader", "chase"),
    *("run to rest", "headwinds", "decay"),
)
SLOW = (
    *("consensus in coarse frames", "springs with hubs", "springs in explicit steps"),
    *("noisy planets", "one leader", "a circling leader", "a herd"),
    *("one is noisier", "a lattice", "phases without noise", "fading waves"),
    *("all pairs at unequal weights", "rounded splines", "walkers"),
    *("soft springs", "a long chain", "a march without noise", "many followers"),
    *("run to a steady drift", "led consensus", "led flock", "stiff chain"),
)


def fit(case, **options):
    return hetips.InteractionLearner(**options).fit(case.runs, dt=case.dt)


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(n, marks=pytest.mark.slow) for n in SLOW)])
def test_the_graph_and_the_order_are_found_and_not_condemned(name):
    model = fit(case := SYSTEMS[name](0))
    assert is_exact(case.system.types, model.types_)
    assert case.options.get("order", 1) in (model.order_, None)
    said = model.diagnostics_
    assert said.trust != "unreliable" and not said.alike
    assert len(set(said.causes)) == len(said.causes)


def test_one_law_for_all_is_chosen_measured_and_saved(tmp_path):
    model = fit(case := classics.all_align(0))
    count, r = len(model.agents_), np.linspace(0.7, 3, 5)
    assert (model.order_, model.diagnostics_.alike, model.diagnostics_.trust) == (2, True, "good")
    assert is_exact(case.system.types, model.types_)
    rates = model.graph_[0, 1] * model.alignment(r)[:, 0]
    np.testing.assert_allclose(rates, 1 / (1 + r**2) / count, rtol=0.1)
    model.save(tmp_path / "model.npz")
    loaded = hetips.load(tmp_path / "model.npz")
    assert (loaded.order, loaded.order_, loaded.diagnostics_) == ("auto", 2, model.diagnostics_)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["many alike", "many alike without noise", "alignment without noise", "phases that lock"],
)
def test_one_law_for_all_is_found_in_a_single_run(name):
    model = fit(case := SINGLE_RUNS[name](0))
    assert model.diagnostics_.alike and model.order_ == case.options.get("order", 1)
    assert model.diagnostics_.trust != "unreliable"


@pytest.mark.slow
def test_a_chain_of_equal_springs_is_no_law_for_all_but_names_it():
    case = SINGLE_RUNS["a polymer on a line"](0)
    said = (model := fit(case)).diagnostics_
    assert model.types_.any() and not np.any(model.types_[case.system.types == 0])
    assert said.causes[0] == "ambiguous" and "one law for all pairs" in said.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("led flock", 101_300),
        ("alignment without noise", 101_300),
        ("a march without noise", 101_300),
        ("all attract linearly", 101_301),
    ],
)
def test_tracks_without_noise_may_be_saved_to_four_decimals(name, seed):
    case = SYSTEMS[name](seed)
    model = fit(replace(case, runs=case.runs.round(4)))
    assert is_exact(case.system.types, model.types_)
    assert model.order_ == case.options.get("order", 1)


def test_edges_do_not_imitate_a_strong_wind():
    assert is_exact((case := SYSTEMS["gale"](100_001)).system.types, fit(case).types_)


@pytest.mark.slow
def test_a_stiff_chain_is_searched_before_one_law_for_all():
    assert is_exact((case := SYSTEMS["stiff chain"](100_002)).system.types, fit(case).types_)


def test_the_driven_end_of_a_chain_keeps_its_spring_and_is_named():
    said = (model := fit(case := SYSTEMS["driven chain"](0))).diagnostics_
    assert is_exact(case.system.types, model.types_)
    assert said.causes[0] == "hidden" and "'0'" in said.warnings[0]


@pytest.mark.slow
def test_opinions_that_freeze_are_of_first_order_and_all_interact():
    model = fit(case := SYSTEMS["opinions that freeze"](0))
    assert model.order_ == 1 and np.array_equal(model.types_ > 0, case.system.types > 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "seed"), [(unseen.water_tanks, 101_201), (unseen.rossler_network, 101_200)]
)
def test_a_close_first_order_is_not_left_for_inertia_or_a_lane(draw, seed):
    model = fit(case := draw(seed))
    assert model.order_ == 1 and is_exact(case.system.types, model.types_)


@pytest.mark.slow
@pytest.mark.parametrize("draw", [workshop.elephants, workshop.double_wells])
def test_slow_weak_shared_motion_becomes_no_edges(draw):
    assert is_exact((case := draw(0)).system.types, fit(case).types_)


@pytest.mark.slow
def test_friction_beside_anchors_takes_no_types_of_its_own():
    assert fit(exercises.hammock(101_105)).n_types_ == 2


@pytest.mark.slow
def test_a_dog_acts_on_every_sheep_although_errors_last():
    model = fit(case := variations.drives(0))
    assert is_exact(case.system.types, model.types_) and "habit" in model.diagnostics_.causes


def test_an_exact_pursuit_ties_with_a_field_that_fits_to_more_digits():
    for case in map(classics.pursuit, (100_801, 100_802, 100_803)):
        assert is_exact(case.system.types, fit(case).types_)


@pytest.mark.slow
def test_a_leaders_own_course_is_no_sign_of_inertia():
    model = fit(case := robot_tree(100_801))
    assert model.order_ == 1 and is_exact(case.system.types, model.types_)


def test_a_predator_is_no_echo_of_its_prey():
    case = swarm(1, n_prey=8, n_runs=2)
    assert is_exact(case.system.types, fit(case).types_)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [100700, 100709])
def test_a_small_swarms_pull_to_its_centre_is_no_trap(seed):
    model = fit(case := SINGLE_RUNS["a small swarm and its predator"](seed))
    assert is_exact(case.system.types, model.types_)


@pytest.mark.slow
@pytest.mark.parametrize("draw", [exercises.rooms, exercises.markets])
def test_a_trap_and_shared_motion_are_not_taken_for_a_source_that_acts_on_all(draw):
    model = fit(case := draw(101000))
    assert is_exact(case.system.types, model.types_)


@pytest.mark.slow
def test_a_weaving_leader_gets_no_edge_of_its_followers_type():
    model = fit(case := exercises.pigeons(101000))
    assert is_exact(case.system.types, model.types_) and model.diagnostics_.trust == "good"


@pytest.mark.slow
def test_edges_do_not_patch_a_flow_that_is_no_polynomial():
    assert not fit(tracers(101000)).types_.any()


@pytest.mark.slow
def test_leaps_that_the_model_predicts_are_no_errors_of_tracking():
    case = variations.consensus(100_710, "exact", dt=0.4)
    names = [*map(str, range(case.runs.shape[2]))]
    assert check_tracks(hetips.Trajectories(list(case.runs), case.dt, names))
    assert fit(case).diagnostics_.causes == ()


def test_phases_have_a_sine_that_outlasts_the_recording(tmp_path):
    model = fit(case := classics.kuramoto(0))
    model.save(tmp_path / "model.npz")
    loaded, r = hetips.load(tmp_path / "model.npz"), np.linspace(0.1, 200, 50)
    assert loaded.basis_.period == pytest.approx(2 * np.pi, rel=1e-3)
    found = loaded.graph_[0, 1] * loaded.kernels(r)[:, 0] / case.system.graph[0, 1]
    np.testing.assert_allclose(found, np.sin(r), atol=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("draw", [classics.logistic_strangers, variations.polynomials])
def test_smooth_strangers_get_no_edges(draw):
    assert not fit(draw(1)).types_.any()


def test_a_noisy_pursuit_is_mostly_found_and_the_trap_that_fits_as_well_is_named():
    # The velocities of three in a cycle are also those of a trap that turns.
    system, n_exact = one_law(np.roll(np.eye(3), 1, axis=1), linear), 0
    for rng in map(np.random.default_rng, range(8)):
        starts = 2 * rng.standard_normal((1, 3, 2))
        runs = diffuse(rng, lambda _, x: system.drift(x), starts, 60, 0.05, 0.02)
        model = hetips.InteractionLearner().fit(runs, dt=0.05)
        said, n_exact = model.diagnostics_, n_exact + is_exact(system.types, model.types_)
        assert said.causes[0] == "ambiguous" and "trap" in said.warnings[0]
    assert n_exact >= 6


@pytest.mark.slow
def test_springs_are_found_from_under_three_frames_a_period():
    case = variations.hubs(0)
    model = fit(replace(case, runs=case.runs[:, ::3], dt=3 * case.dt))
    assert is_exact(case.system.types, model.types_)


@pytest.mark.slow
def test_frames_too_far_apart_to_integrate_are_called_coarse():
    case = SYSTEMS["chain of masses"](0)
    said = fit(replace(case, runs=case.runs[:, ::12], dt=12 * case.dt)).diagnostics_
    assert "coarse" in said.causes and said.trust != "good"


@pytest.mark.slow
def test_a_dense_smooth_flock_keeps_its_weak_edges():
    case = swarm(3, n_runs=3)
    assert is_exact(case.system.types, fit(case).types_)


@pytest.mark.slow
def test_a_nearly_exact_fit_is_not_spoiled_by_its_last_step():
    case = fput_chain(0)
    assert fit(case, order=2).score(case.runs) > 0.999


def test_a_given_order_is_kept():
    case = classics.chain_of_masses(0)
    assert [fit(case, order=order).order_ for order in (1, 2, "auto")] == [1, 2, 2]
    assert fit(case, method="three_stage", max_iter=2, tol=1.0).order_ == 1


def test_the_held_out_share_is_of_the_motion_that_is_scored():
    # Without its stimulus, nearly all of this motion would be explained.
    model = fit(case := stimulated(0, size=2.0))
    assert model.diagnostics_.heldout_r2 == pytest.approx(model.score(case.runs), abs=0.1)
    assert model.diagnostics_.heldout_r2 < 0.5


@pytest.mark.slow
def test_own_motion_is_bounded_beyond_the_speeds_seen():
    model = fit(case := flock(1))
    places, ahead = case.runs[0, 0], np.tile([1.0, 0.0], (12, 1))
    np.testing.assert_allclose(*(model.own_drift(places, speed * ahead) for speed in (10, 1000)))
    assert np.isfinite(model.simulate(places, 200, velocities=100 * ahead)).all()
