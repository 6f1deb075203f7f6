"""From a spoiled recording to its cause, its remedy and the verdict."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV

import hetips
from benchmarks import troubles
from benchmarks.doubts import FLAWS, is_right
from benchmarks.motion import springs
from benchmarks.species import PAIR
from hetips import InteractionLearner, SpeciesLearner, forecast_score
from tests.paths import FIXTURES, RECORDINGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
CROWD = PAIR.but(n_agents=40, n_frames=120, density=1.5)


@pytest.mark.slow
@pytest.mark.parametrize("name", troubles.SPOILED)
def test_a_spoiled_recording_has_its_cause_among_the_first_two(name):
    cause, draw = troubles.SPOILED[name]
    assert cause in draw(0).fit().diagnostics_.causes[:2]


@pytest.mark.slow
@pytest.mark.parametrize("name", troubles.CLEAN)
def test_a_clean_recording_has_none(name):
    assert FLAWS.isdisjoint(troubles.CLEAN[name](0).fit().diagnostics_.causes)


@pytest.mark.slow
def test_frames_that_were_filled_in_are_left_out():
    case = troubles.SPOILED["Crossings filled in"][1](0)
    model = case.fit()
    assert model.diagnostics_.causes == ("smoothed",) and is_right(case, model)


@pytest.mark.parametrize(
    "model", [InteractionLearner(), InteractionLearner(epochs="runs"), SpeciesLearner()], ids=str
)
def test_steps_at_rest_do_not_dilute_the_motion(model):
    rng, frames = np.random.default_rng(0), np.arange(400)[:, None] + 23 * np.arange(4)
    moves = rng.normal([1, 0], 0.1, (400, 4, 2)) * (frames // 50 % 2)[..., None]
    run = 1000 * rng.random((4, 2)) + moves.cumsum(axis=0)
    model.fit(run, dt=1)
    assert model.diagnostics_.causes[0] == "resting"
    np.testing.assert_allclose(model.predict(run[200]).mean(axis=0), [1, 0], atol=0.05)


def test_upsampled_tracks_give_the_fit_of_the_measured_frames():
    case = troubles.short_runs(0)
    lost = np.indices(case.runs.shape[:3])[1] % 4 > 0
    model = replace(case, runs=troubles.with_lines(case.runs.copy(), lost)).fit()
    measured = replace(case, runs=case.runs[:, ::4], dt=4 * case.dt).fit()
    np.testing.assert_allclose(model.graph_, measured.graph_, atol=1e-6)
    assert model.dt_ == case.dt and model.diagnostics_.causes[0] == "smoothed"


def test_frames_are_not_left_out_where_a_window_would_have_none_left():
    case = troubles.short_runs(0, n_runs=5)
    lost = np.indices(case.runs.shape[:3])[1] % 6 > 2
    found = replace(case, runs=troubles.with_lines(case.runs, lost)).fit(window=4).diagnostics_
    assert found.heldout_r2 > 0.5 and "smoothed or filled in" in found.verdict


def test_warnings_are_issued_and_saved_in_the_order_of_their_causes(tmp_path):
    case = troubles.SPOILED["Tracked twice"][1](0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = case.fit()
    found = model.diagnostics_
    assert tuple(str(each.message) for each in caught) == found.warnings
    assert len(found.causes) == len(found.warnings) > 1 and found.causes[0] == "duplicate"
    assert "'0' and '10'" in found.warnings[0] and found.verdict.startswith("Do not rely")
    model.save(tmp_path / "model.npz")
    assert repr(hetips.load(tmp_path / "model.npz").diagnostics_) == repr(found)
    assert is_right(case, replace(case, runs=case.runs[:, :, :-1]).fit())


def test_an_older_model_has_a_cause_for_each_warning():
    found = [hetips.load(path).diagnostics_ for path in FIXTURES.glob("*_v[123]*.npz")]
    assert any(each.warnings for each in found)
    assert all(each.causes == ("unknown",) * len(each.warnings) for each in found)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (troubles.smooth, "smoothed"),
        (troubles.copy_one, "duplicate"),
        (troubles.upsample, "smoothed"),
    ],
)
def test_a_crowd_is_given_the_same_causes(spoil, cause):
    data = CROWD.but(periodic=False, trap=0.05).record(0)[0]
    runs = spoil(np.array(data.runs), np.random.default_rng(0))
    assert cause in SpeciesLearner().fit(runs, dt=data.dt).diagnostics_.causes[:2]


@pytest.mark.parametrize(("changes", "warned"), [({}, False), ({"jitter": 0.05}, True)])
def test_a_crowds_bands_are_doubted_where_noise_blurs_the_distances(changes, warned):
    causes = SpeciesLearner().fit(CROWD.but(**changes).record(0)[0]).diagnostics_.causes
    assert ("bands" in causes) == warned


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(
    ("order", "draw"),
    [(1, troubles.short_runs), (2, partial(springs, n_agents=5, n_runs=6))],
)
def test_a_grid_search_finds_the_order(order, draw, noise):
    case = draw(0)
    runs = case.runs + np.random.default_rng(0).normal(0, noise, case.runs.shape)
    search = GridSearchCV(InteractionLearner(), {"order": [1, 2]}, scoring=forecast_score, cv=2)
    assert search.set_params(refit=False).fit(runs, dt=case.dt).best_params_ == {"order": order}


def test_the_forecast_score_of_plain_noise_falls_with_the_log_of_its_size():
    walks = np.random.default_rng(0).standard_normal((2, 4, 200, 3, 2)).cumsum(axis=2)
    for learner in (InteractionLearner, SpeciesLearner):
        scores = [forecast_score(learner().fit(s * walks[0], dt=s), s * walks[1]) for s in (1, 10)]
        assert scores[0] - scores[1] == pytest.approx(np.log(10), abs=0.01)


@pytest.mark.slow
@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the recordings are not beside the checkout")
def test_real_walkers_who_come_and_go():
    path = RECORDINGS / "troubles" / "eth_first_60.csv"
    data = hetips.read_trajectories(path, dt=0.4, missing="absent")
    assert InteractionLearner(order=2).fit(data).diagnostics_.heldout_r2 >= 0
