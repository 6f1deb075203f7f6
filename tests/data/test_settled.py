"""The end of a run is left out only if the whole group has settled."""

import numpy as np
import pytest

from hetips import Trajectories
from hetips.data.checks.settled import without_settled

TIMES = np.arange(400)[:, None, None] / 10
STARTS = np.array([[1.0, 0], [0, 1], [-1, 0]])


def lengths(*runs):
    return [len(run) for run in without_settled(Trajectories([*runs], 0.1, [*"abc"])).runs]


@pytest.mark.parametrize("drift", [0, 0.3])
def test_a_run_ends_where_its_decay_is_under_the_tolerance(drift):
    # The offsets are exp(-t), which falls to 3e-4 at t = 8.1.
    assert lengths(STARTS * np.exp(-TIMES) + drift * TIMES) == [84]


def test_noise_a_late_move_a_lone_mover_and_a_steady_march_keep_every_frame():
    settling = STARTS * np.exp(-TIMES)
    noisy = settling + 1e-3 * np.random.default_rng(0).standard_normal(settling.shape)
    late, lone = settling + np.maximum(TIMES - 38, 0) * STARTS, settling.copy()
    lone[:, 0] = np.sin(TIMES[:, 0])
    assert lengths(noisy, late, lone, STARTS * TIMES) == [400] * 4
