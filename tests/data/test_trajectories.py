"""The two forms of tracks, and the checks that any fit of them depends on."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score, train_test_split

from hetips import InteractionLearner, Trajectories
from hetips.data.checks import check_tracks
from hetips.data.observations import Observations

rng = np.random.default_rng(0)
WALK = rng.uniform(0, 20, (4, 2)) + rng.normal(0, 0.1, (200, 4, 2)).cumsum(axis=0)
SQUARE = np.array([[0, 0], [0, 3], [3, 0], [3, 3]])
TRAVEL = np.arange(200)[:, None, None] * [0.11, 0.07]


def tracks(*runs, **fields):
    return Trajectories(list(runs), 0.1, list("abcd"), **fields)


def test_splitting_runs_keeps_everything_else():
    runs = [WALK[: 10 + n] for n in range(4)]
    times = [np.arange(len(run)) ** 1.1 for run in runs]
    data = tracks(*runs, times=times, box=np.array([30.0, 30.0]), length_unit="m")
    train, test = train_test_split(data, test_size=1, shuffle=False)
    assert [len(run) for run in train.runs] == [10, 11, 12]
    assert_array_equal(test.times, times[3:])
    assert (test.dt, test.agents, test.length_unit, test.box[0]) == (0.1, data.agents, "m", 30)
    assert len(data[1:]) == len(data[np.array([True, False, True, True])]) == 3
    assert data[-1] is runs[-1]


@pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
def test_model_selection_runs_over_runs():
    starts = rng.uniform(0, 4, (12, 1, 4, 2))
    centres = starts.mean(axis=2, keepdims=True)
    data = tracks(*centres + (starts - centres) * 0.98 ** np.arange(8)[:, None, None])
    model = InteractionLearner(method="three_stage", n_types=1, graph="complete", n_jobs=1)
    scores = cross_val_score(model, data, cv=KFold(2), error_score="raise")
    assert scores.min() > 0.95
    search = GridSearchCV(model, {"window": [1]}, cv=2, error_score="raise").fit(data)
    assert search.best_score_ == pytest.approx(scores.mean())


def test_the_flat_form_holds_the_positions_that_exist():
    gappy = WALK[:5].copy()
    gappy[2, 0] = gappy[:, 3] = np.nan
    flat = Observations.of(tracks(gappy, WALK[:2]))
    assert len(flat.positions) == 14 + 8
    assert flat.frame[:6].tolist() == [0, 1, 3, 4, 0, 1]
    assert flat.steps[:3].tolist() == [0, 2, 4]
    for back, run in zip(flat.to_trajectories().runs, [gappy, WALK[:2]], strict=True):
        assert_array_equal(back, run)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_formation_is_noticed(noise):
    (warning,) = check_tracks(tracks(SQUARE + TRAVEL + rng.normal(0, noise, WALK.shape)))
    assert "distances between its agents never change" in warning.text


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ((WALK + np.array([4e5, 5.4e6])).astype(np.float32), "rounded to 0.5, as when"),
        (WALK.round(), "rounded to 1. "),
    ],
)
def test_coarse_rounding_is_named(positions, words):
    (warning,) = check_tracks(tracks(positions))
    assert words in warning.text


@pytest.mark.parametrize("positions", [WALK, WALK.round(2), WALK + 50 * TRAVEL, WALK[:3]])
def test_ordinary_tracks_raise_no_doubt(positions):
    assert check_tracks(tracks(positions)) == []
