"""The correction for motion between frames, against solutions that are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from hetips import FunctionBasis, Trajectories
from hetips.core.structure import Structure
from hetips.regression.coordinates import whiten_on
from hetips.regression.design import Design
from hetips.regression.differences import finite_differences
from hetips.regression.edge_residuals import find_residuals
from hetips.regression.integration import FittedForces, integrate

PAIR, LINEAR = 1 - np.eye(2, dtype=int), FunctionBasis([lambda r: r])


def errors_left(gap, times, order, n_rounds):
    """The share of the motion that the true law leaves, for two agents a ``gap`` apart."""
    run = np.stack([-gap / 2, gap / 2], axis=1)
    data = Trajectories([run], float(np.median(np.diff(times))), ["a", "b"], times=[times])
    steps = finite_differences(data, 1, 0.5, order=order)
    design, agents = Design(steps, LINEAR, whiten_on(steps, LINEAR)), np.arange(2)
    law = Structure(1.0 * PAIR, PAIR, design.whitening.from_basis[:, :1])
    for _ in range(n_rounds):
        integral = integrate(FittedForces(design, law, find_residuals(design, agents, law)))
        design = replace(design, steps=replace(steps, correction=integral.correction))
    residuals = find_residuals(design, agents, law)
    return np.sum(residuals.by_agent(residuals.squares)[:, :-1]) / residuals.motion.sum()


@pytest.mark.parametrize("jitter", [0.0, 0.3], ids=["even frames", "uneven frames"])
@pytest.mark.parametrize("order", [1, 2])
def test_the_true_law_fits_coarse_frames_once_it_is_integrated(order, jitter):
    times = np.arange(20) + jitter * np.random.default_rng(0).uniform(-1, 1, 20)
    if order == 1:
        times *= 0.25
        gap = np.exp(-2 * times)[:, None] * [3.0, 1.0]
    else:
        times *= 0.7
        gap = np.column_stack([np.cos(2**0.5 * times), 0.5 * np.sin(2**0.5 * times)])
    assert errors_left(gap, times, order, n_rounds=0) > 1e-4
    assert errors_left(gap, times, order, n_rounds=5) < (1e-6 if jitter else 1e-10)
