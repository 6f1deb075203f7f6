"""The strength of the smoothness prior, where its right value is known."""

import numpy as np
import pytest

from hetips.regression.priors import choose_prior

# LAPACK's eigenvalues of a graded matrix are less accurate beyond 25 rows.
SIZE = 30
DIFFERENCES = np.diff(np.eye(SIZE), 2, axis=0)
ROUGHNESS = DIFFERENCES.T @ DIFFERENCES


@pytest.mark.parametrize("precision", [1e4, 1e10, 1e13])
@pytest.mark.parametrize("seed", range(5))
def test_a_line_is_held_across_a_gap_however_exact_the_data(precision, seed):
    seen = np.random.default_rng(seed).normal(size=(90, SIZE))
    seen[:, 10:20] = 0
    line = np.linspace(1, 2, SIZE)[:, None]
    prior = choose_prior(precision * seen.T @ seen / 90, np.zeros(SIZE), line, ROUGHNESS)
    # The evidence for an exact line grows with the stiffness, and 1e11 is the most allowed here.
    assert prior.precision[15, 15] * np.sum(line**2) == pytest.approx(1e11 * ROUGHNESS[15, 15])


def test_a_zigzag_that_the_data_show_is_not_smoothed_away():
    zigzag = (-1.0) ** np.arange(SIZE)[:, None]
    prior = choose_prior(1e15 * np.eye(SIZE), np.zeros(SIZE), zigzag, ROUGHNESS)
    assert prior.precision[15, 15] < 10
