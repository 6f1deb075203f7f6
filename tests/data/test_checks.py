"""An array is told of the same faults as a file."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import hetips
from hetips.data.checks import check_tracks

RUN = 2 + 0.05 * np.random.default_rng(0).standard_normal((200, 8, 2)).cumsum(axis=0)
RUN += np.random.default_rng(1).uniform(0, 6, (8, 2))


def spoiled(change):
    run = RUN.copy()
    change(run)
    return run


def swap(run):
    run[100:, [0, 1]] = run[100:, [1, 0]]


def hold(run):
    run[50:60, 2] = run[49, 2]
    run[60:, 2] += 0.5


CASES = {
    "wrapped": ((RUN + 0.05 * np.arange(200)[:, None, None]) % 10, "box"),
    "swapped": (spoiled(swap), "tracking"),
    "held": (spoiled(hold), "tracking"),
    "renumbered": (np.array([np.roll(f, k, axis=0) for k, f in enumerate(RUN)]), "reading"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_fit_of_an_array_gives_the_warnings_of_a_reading(name):
    run, cause = CASES[name]
    frame, agent = np.indices(run.shape[:2]).reshape(2, -1)
    table = pd.DataFrame(
        {"frame": frame, "agent": agent, **dict(zip("xy", run.reshape(-1, 2).T, strict=True))}
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        hetips.read_trajectories(table, dt=1)
    with warnings.catch_warnings(action="ignore"):
        found = hetips.InteractionLearner().fit(run, dt=1).diagnostics_
    assert caught and {str(each.message) for each in caught} <= set(found.warnings)
    assert cause in found.causes
    assert found.verdict.startswith("Do not rely") or name != "wrapped"


def test_clean_tracks_and_a_box_that_is_given_are_not_warned_of():
    names = list("abcdefgh")
    assert check_tracks(hetips.Trajectories([RUN], 1.0, names)) == []
    with warnings.catch_warnings(action="ignore"):
        model = hetips.SpeciesLearner().fit(
            hetips.Trajectories([CASES["wrapped"][0]], 1.0, names, box=10)
        )
    assert "box" not in model.diagnostics_.causes


def test_agents_that_overlap_are_not_taken_to_swap_names():
    # Each step is about as long as the group is wide, and so often ends where another agent was.
    run = lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal((400, 6, 1)), axis=0)
    assert not check_tracks(hetips.Trajectories([run], 0.1, [*"abcdef"]))
