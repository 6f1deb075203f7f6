"""Agents in a lane: who leads, whoever it is."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from benchmarks.motion import flock
from benchmarks.platoons import RULES, platoon
from hetips import InteractionLearner, Trajectories
from hetips.core.metrics import is_exact
from hetips.regression.differences import finite_differences
from hetips.regression.lane import _bridged

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


@pytest.mark.parametrize("rule", RULES)
def test_each_car_gets_its_own_leader_and_no_other(rule):
    case = platoon(3, rule)
    model = case.fit()
    assert model.diagnostics_.following
    assert is_exact(case.system.types, model.types_)


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "road"), list(zip(RULES, cycle(["round", "straight"]))))
def test_the_road_does_not_matter(rule, road):
    case = platoon(4, rule, road)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_evidence_overrules_the_rank_that_the_others_heed(monkeypatch):
    monkeypatch.setitem(RULES, "mostly the nearest", lambda _: np.array([0, 0, 1, 2, 4, 4, 0, 6]))
    case = platoon(0, "mostly the nearest", n_agents=8)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.parametrize("seed", range(3))
def test_a_twin_just_ahead_is_not_taken_for_the_leader_beyond_it(seed):
    case = platoon(seed, "the second ahead", n_agents=6, n_steps=1200)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_a_long_platoon_is_carried_from_a_subset():
    case = platoon(0, "the lead car", n_agents=24, n_steps=1500)
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.slow
def test_a_flock_that_flies_straight_is_no_lane():
    assert not flock(0, n_agents=6, n_runs=1, n_steps=1500).fit().diagnostics_.following


@pytest.mark.slow
def test_epochs_keep_the_leaders():
    case = platoon(0, road="straight", n_steps=1200, n_agents=5)
    # A jolt that all cars share has no part in equations for speed alone.
    jolts = 0.01 * np.random.default_rng(0).standard_normal((1200, 1, 1)).cumsum(axis=0)
    model = replace(case, runs=jolts * [0.6, 0.8] - case.runs).fit(epochs="runs")
    assert is_exact(case.system.types, model.types_) and model.diagnostics_.shared_share == 0


def test_the_filter_runs_on_through_short_gaps():
    case = platoon(0, road="straight", n_agents=3, n_steps=600, noise=0)
    run = case.runs[0].copy()
    run[20:-20:20, 1] = np.nan
    steps = [
        finite_differences(Trajectories([each], case.dt, list("abc")), order=2, keep_lost=True)
        for each in (case.runs[0], run)
    ]
    whole, bridged = (_bridged(each, 4) for each in steps)
    assert not steps[1].links(1)[1:].all() and bridged.links(1)[1:].all()
    np.testing.assert_allclose(bridged.positions, whole.positions, atol=0.02)
    np.testing.assert_allclose(bridged.rates.sum(axis=0), whole.rates.sum(axis=0), atol=1e-6)


def test_lost_fixes_need_not_leave_any_frame_whole():
    case = platoon(0, "the second ahead")
    run = case.runs[0].copy()
    for start in range(0, len(run), 8):
        run[start + 1 : start + 7, start // 8 % 7] = np.nan
    model = InteractionLearner(order=2).fit(Trajectories([run], case.dt, list("abcdefg")))
    assert model.diagnostics_.n_steps == 0
    assert is_exact(case.system.types, model.types_)
