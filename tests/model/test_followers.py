"""Followers that have stopped start again, forwards."""

import numpy as np
import pytest

import hetips
from benchmarks.platoons import platoon

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")

ROAD = np.array([0.6, 0.8])


@pytest.fixture(scope="module")
def fitted():
    case = platoon(0, road="straight", n_agents=4, n_steps=1200)
    return case.fit(), case.runs[0, 600]


def test_a_car_at_rest_accelerates_as_one_that_barely_moves_forward(fitted):
    model, places = fitted
    velocities = np.tile(15 * ROAD, (4, 1))
    velocities[2] = 2 * ROAD
    slow = model.predict(places, velocities)[2]
    for speed in (0, 1e-3, -1e-3):
        velocities[2] = speed * ROAD
        found = model.predict(places, velocities)[2]
        assert found @ ROAD == pytest.approx(slow @ ROAD, rel=0.25) and found @ ROAD > 3
        assert found @ ROAD == pytest.approx(np.hypot(*found), rel=1e-3)


@pytest.mark.parametrize("moving", [[0], [0, 1, 3]], ids=str)
def test_a_queue_gets_going_and_no_car_backs_away(fitted, moving, tmp_path):
    model, places = fitted
    model.save(tmp_path / "model.npz")
    velocities = np.zeros((4, 2))
    velocities[moving] = 15 * ROAD
    run = hetips.load(tmp_path / "model.npz").simulate(places, 600, velocities=velocities)
    speeds = np.diff(run @ ROAD, axis=0) / model.dt_
    assert speeds.min() > -0.1 and np.all(speeds[-1] > 10)
