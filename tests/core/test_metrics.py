"""The five errors, on cases small enough to work out by hand."""

from itertools import permutations

import numpy as np
import pytest

from hetips.core import metrics

TRUTH = np.array([[0, 1, 2], [1, 0, 0], [2, 2, 0]])
SWAPPED = np.array([0, 2, 1])[TRUTH]
COEF = np.array([[3.0, 0.0], [4.0, 2.0]])


def test_z_error_is_the_worst_row():
    estimate = np.zeros((2, 2, 2))
    estimate[0, 1], estimate[1, 0] = (3, 4), (4, 0)
    assert metrics.z_error(np.zeros((2, 2, 2)), estimate) == 5


def test_the_names_of_types_do_not_matter():
    assert metrics.is_exact(TRUTH, SWAPPED)
    assert metrics.type_error(TRUTH, SWAPPED) == 0
    assert not metrics.kernel_errors(TRUTH, COEF, SWAPPED, COEF[:, ::-1]).any()


@pytest.mark.parametrize(
    ("pair", "label", "n_wrong"),
    [((0, 1), 2, 1), ((0, 1), 0, 1), ((2, 1), 3, 1), ((1, 2), 1, 0)],
    ids=["first edge mistyped", "missed edge", "extra type", "false edge"],
)
def test_one_mistake_costs_at_most_one_pair_and_is_never_exact(pair, label, n_wrong):
    estimate = TRUTH.copy()
    estimate[pair] = label
    assert metrics.type_error(TRUTH, estimate) == n_wrong / 6
    assert not metrics.is_exact(TRUTH, estimate)


@pytest.mark.parametrize("seed", range(5))
def test_type_error_is_the_least_over_all_renamings(seed):
    truth, estimate = np.random.default_rng(seed).integers(0, 4, (2, 6, 6)) * (
        1 - np.eye(6, dtype=int)
    )
    least = min(
        np.sum((truth > 0) & (np.array([0, *names])[estimate] != truth))
        for names in permutations([1, 2, 3])
    )
    assert metrics.type_error(truth, estimate) == least / 30


def test_an_estimate_with_no_edges_misses_them_all():
    assert metrics.type_error(TRUTH, np.zeros_like(TRUTH)) == 5 / 6


def test_graph_and_kernel_errors_are_relative():
    assert metrics.graph_error(np.eye(4), 1.1 * np.eye(4)) == pytest.approx(0.1)
    errors = metrics.kernel_errors(TRUTH, COEF, TRUTH, COEF + np.array([[1], [0]]))
    assert errors == pytest.approx([1 / 5, 1 / 2])


def test_a_wrong_number_of_types_gets_the_default_error():
    merged = np.minimum(TRUTH, 1)
    assert metrics.kernel_errors(TRUTH, COEF, merged, COEF[:, :1]).tolist() == [1000, 1000]


def test_trajectory_error_averages_frames_after_the_first():
    estimate = np.zeros((2, 3, 2, 2))
    estimate[:, 0] = 100
    estimate[0, 1] = [[3, 0], [0, 4]]
    assert metrics.trajectory_error(np.zeros_like(estimate), estimate) == 5 / 4
