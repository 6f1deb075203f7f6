"""Which positions count as wild, and which far ones do not."""

import numpy as np
import pytest

from hetips import Trajectories
from hetips.data.checks.wild import without_wild


def walkers(n_agents=8, n_frames=60):
    rng = np.random.default_rng(0)
    return 5 * rng.random((n_agents, 2)) + rng.normal(0, 0.05, (n_frames, n_agents, 2)).cumsum(0)


def dropped(run, **fields):
    kept, _ = without_wild(Trajectories([run], 1.0, list(map(str, range(run.shape[1]))), **fields))
    return np.argwhere(np.isnan(kept.runs[0]).any(axis=-1) & ~np.isnan(run).any(axis=-1)).tolist()


@pytest.mark.parametrize("n_agents", [2, 8])
@pytest.mark.parametrize("frames", [[0], [59], [20], [20, 21, 22, 23, 24, 25], [5, 40]], ids=str)
@pytest.mark.parametrize("speed", [0, 30])
def test_wild_stretches_go_wherever_they_fall_and_however_the_group_travels(
    n_agents, frames, speed
):
    run = walkers(n_agents) + speed * np.arange(60)[:, None, None]
    run[frames, 1, 0] += 1000
    assert dropped(run) == [[frame, 1] for frame in frames]


def test_a_remote_agent_keeps_all_but_its_own_wild_position():
    run = walkers(30)
    run[:, 0] += 500
    assert dropped(run) == []
    run[9, 0] = -9000
    assert dropped(run) == [[9, 0]]


def test_flight_swaps_returns_and_the_walls_of_a_box_are_not_wild():
    fleeing, swapped, returning = walkers(30), walkers(), walkers(30)
    fleeing[40:, 0, 0] += 2 * np.arange(20)
    swapped[50:, [0, 1]] = swapped[50:, [1, 0]]
    returning[5:55, 0], returning[55:, 0] = np.nan, returning[55:, 0] + 30
    assert dropped(fleeing) == dropped(swapped) == dropped(returning) == []
    assert dropped(walkers() % 5, box=np.full(2, 5.0)) == []


@pytest.mark.parametrize("corner", [0, -10])
def test_a_small_group_may_straddle_the_wall_of_a_large_box(corner):
    run = walkers(30) / 5 + [10, 0.3]
    run[10:30, 0, 1] -= np.minimum(np.arange(20), np.arange(20)[::-1]) / 5
    assert (run < 0).any()
    run = run % 20 + corner
    assert dropped(run, box=np.full(2, 20.0)) == []
    run[40, 3, 0] = 54321.5
    assert dropped(run, box=np.full(2, 20.0)) == [[40, 3]]


@pytest.mark.parametrize("count", [5, 8])
def test_a_whole_frame_may_be_wild_but_a_camera_that_moved_is_not(count):
    lost, moved = walkers(), walkers()
    lost[7, :count], moved[30:] = 9999, moved[30:] + 1000
    assert dropped(lost) == [[7, agent] for agent in range(count)] and dropped(moved) == []


def test_a_group_that_collapses_has_no_wild_beginnings():
    run = 40 * np.random.default_rng(0).random((8, 2)) * 0.6 ** np.arange(120)[:, None, None]
    assert dropped(run + 1e-3 * walkers(n_frames=120)) == []
