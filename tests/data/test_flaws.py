"""Frames at rest, frames filled in and copied tracks, beside sound tracks that resemble them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from benchmarks import particles
from benchmarks.scenarios import SCENARIOS
from benchmarks.troubles import with_lines
from hetips import Trajectories
from hetips.data.checks.copies import check_copies
from hetips.data.checks.idle import mark_idle
from hetips.data.observations import Observations
from hetips.data.phrases import some
from hetips.data.verdict import Diagnostic, ranked, verdict


def steps(n_frames=600, n_agents=6, dimension=2, seed=0):
    return np.random.default_rng(seed).normal(0, 0.05, (n_frames, n_agents, dimension))


def walks(moves):
    return 5 * np.random.default_rng(1).random(moves.shape[1:]) + moves.cumsum(axis=0)


def tracks(*runs):
    return Trajectories(list(runs), 0.1, [f"a{k}" for k in range(runs[0].shape[1])])


def causes(*runs):
    data = tracks(*runs)
    doubts = mark_idle(data, True)[1] + check_copies(Observations.of(data))
    return [doubt.cause for doubt in doubts]


def bouts(n_frames=600, n_agents=6):
    return (np.arange(n_frames)[:, None] + 17 * np.arange(n_agents)) // 60 % 2 == 0


@pytest.mark.parametrize("noise", [0, 0.005])
@pytest.mark.parametrize("drift", [0, 0.1])
def test_bouts_of_rest_are_marked(noise, drift):
    still = bouts()
    run = walks((steps() + drift) * ~still[..., None]) + noise / 0.05 * steps(seed=2)
    marked, [doubt] = mark_idle(tracks(run), True)
    assert doubt.cause == "resting" and doubt.mended and "'a0', 'a1'" in doubt.text
    assert np.mean(marked._idle[0] == still) > 0.9


@pytest.mark.parametrize("digits", [3, 12])
def test_gaps_that_were_filled_with_lines_are_marked(digits):
    lost = np.zeros((1, 600, 6), dtype=bool)
    for first in range(20, 580, 70):
        lost[0, first : first + 12, 2:4] = True
    run = with_lines(walks(steps())[None], lost)[0].round(digits)
    marked, [doubt] = mark_idle(tracks(run), True)
    assert doubt.cause == "smoothed" and "agent" in doubt.text
    assert marked._idle[0][lost[0]].all() and marked._idle[0][~lost[0]].mean() < 0.01


@pytest.mark.parametrize("every", [2, 5])
def test_upsampled_tracks_are_cut_down_to_the_measured_frames(every):
    run = walks(steps())
    lost = np.indices((1, 600, 6))[1] % every > 0
    filled = with_lines(run[None].copy(), lost)[0, 1:-every]
    thinned, [doubt] = mark_idle(tracks(filled), True)
    assert_array_equal(thinned.runs[0], run[every:-every:every])
    assert thinned.dt == pytest.approx(0.1 * every) and f"one frame in {every}" in doubt.text
    assert not mark_idle(tracks(filled), False)[1][0].mended


@pytest.mark.parametrize(("offset", "noise"), [(0, 0), (0, 0.03), (0.2, 0.005)])
def test_a_copied_track_is_named(offset, noise):
    run = walks(steps())
    copy = run[:, [3]] + offset + noise / 0.05 * steps(n_agents=1, seed=2)
    copy[:200] = np.nan
    [doubt] = check_copies(Observations.of(tracks(np.hstack([run, copy]))))
    assert "'a3' and 'a6'" in doubt.text


def clinging():
    run, moves = walks(steps()), steps()
    run[0, 1] = run[0, 0]
    for t in range(1, 600):
        run[t, :2] = run[t - 1, :2] + 0.1 * (run[t - 1, 1::-1] - run[t - 1, :2]) + moves[t, :2]
    return [run]


def moon():
    angles, run = (
        0.2 * np.arange(600),
        walks(0 * steps()) * np.cos(np.arange(600) / 3)[:, None, None],
    )
    run[:, 1] = run[:, 0] + 0.01 * np.c_[np.cos(angles), np.sin(angles)]
    return [run]


SOUND = {
    "walks on a line": lambda: [walks(steps(dimension=1))],
    "slow walks in whole pixels": lambda: [(6 * walks(steps())).round()],
    "a pair that clings": clinging,
    "a moon": moon,
    "two stones side by side": lambda: [
        np.hstack([walks(steps()), 2 + steps(n_agents=2) / 50 + [[0], [0.05]]])
    ],
    "speeds that wax and wane": lambda: [
        walks(np.exp(2 * np.sin(np.arange(600)[:, None] / 15 + np.arange(6)))[..., None] * [1, 0])
    ],
    "a stimulus that pauses": lambda: [
        walks(steps() + 20 * steps(n_agents=1, seed=3) * bouts()[:, :1, None])
    ],
    "coasting and bouncing": lambda: particles.springs(30, 5, 0)[0],
    "clusters that settle": lambda: SCENARIOS["bounded confidence"](0).runs,
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_tracks_are_left_alone(name):
    assert causes(*SOUND[name]()) == []


def test_the_verdict_follows_the_most_serious_doubt_that_was_not_mended():
    close, weak, copy = (Diagnostic(cause, cause) for cause in ("close-call", "weak", "duplicate"))
    rest = Diagnostic("resting", "rest", mended=True)
    assert ranked([weak, close, rest, copy, weak]) == [copy, rest, close, weak]
    assert verdict([], "it") == "No check speaks against it."
    assert verdict([weak, rest], "it").startswith("No check speaks against it once")
    assert verdict([close, weak, rest], "it").startswith("Treat it as tentative: some pairs")
    assert verdict([weak, copy], "it") == "Do not rely on it: one agent seems to be tracked twice."


def test_a_cause_appears_once_and_keeps_all_that_was_said_of_it():
    filled, smoothed = Diagnostic("smoothed", "Filled.", True), Diagnostic("smoothed", "Smooth.")
    assert ranked([filled, smoothed, filled]) == [Diagnostic("smoothed", "Filled. Smooth.")]


def test_long_lists_of_names_are_cut_short():
    assert some("run", [3]) == "run 3"
    assert some("agent", "abcdefg") == "agents 'a', 'b', 'c', 'd' and 3 more"
