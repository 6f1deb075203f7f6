"""The statements of Section 4 and Appendix B, as properties of random cases."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hetips.core.clustering import Outcome, cluster_directions, search_n_types, separation, support
from hetips.core.examples import random_graph, random_types
from hetips.core.factorization import factorize, row_energies
from hetips.core.kmeans import kmeans, unit_rows
from hetips.core.metrics import is_exact
from hetips.core.structure import Structure
from hetips.core.support.exceptions import InputError
from hetips.core.theory.bounds import factorization_bounds, factorization_errors, sensing_bound
from hetips.core.theory.isometry import isometry_bracket
from hetips.core.theory.separability import Separability

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)
generators = st.integers(0, 2**32).map(np.random.default_rng)
shares = st.floats(0.01, 0.99)


def random_structure(rng):
    n_types = rng.integers(1, 5)
    graph = random_graph(rng.integers(6, 13), rng.uniform(0.05, 0.35), rng)
    coef = rng.standard_normal((rng.integers(3, 9), n_types)) * rng.uniform(0.3, 2)
    return Structure(graph, random_types(graph, n_types, rng), coef)


def perturbed(truth, epsilon, rng):
    """Z with every row moved by almost the whole of ``epsilon``."""
    return truth.embedding + 0.999 * epsilon * unit_rows(rng.standard_normal(truth.embedding.shape))


def between(interval, share):
    low, high = interval
    assert low < high
    return low + share * (high - low)


def energies(truth):
    return row_energies(np.linalg.norm(truth.embedding, axis=-1), truth.types, truth.n_types)


def test_constants_ignore_a_kernel_that_no_edge_uses():
    coef = np.array([[2.0, 1.0, 0.2], [0.0, 1.0, 0.001]])
    constants = Separability.of(
        Structure(np.array([[0, 0.5], [1, 0]]), np.array([[0, 1], [2, 0]]), coef)
    )
    assert (constants.z_min, constants.theta_min) == pytest.approx((1, np.pi / 4))


def test_epsilon_0_is_the_papers_number_and_closes_the_admissible_range():
    constants = Separability(z_min=0.5043, theta_min=0.5967)
    assert round(constants.epsilon_0, 4) == 0.0437
    low, high = constants.spread_range(constants.epsilon_0)
    assert low == pytest.approx(high)
    printed = constants.z_min * constants.theta_min / (2 * np.pi)
    with pytest.raises(InputError, match="admissible"):
        constants.thresholds(printed)


@seeded
@given(generators, shares, shares)
def test_support_recovery(rng, size, position):
    truth = random_structure(rng)
    constants = Separability.of(truth)
    epsilon = size * constants.z_min / 2
    z0 = between(constants.z0_range(epsilon), position)
    assert np.array_equal(support(perturbed(truth, epsilon, rng), z0), truth.types > 0)


@seeded
@given(generators, shares, shares, shares, st.integers(1, 6))
def test_a_successful_search_with_admissible_thresholds_is_exact(rng, size, first, second, start):
    truth = random_structure(rng)
    constants = Separability.of(truth)
    epsilon = size * constants.epsilon_0
    embedding = perturbed(truth, epsilon, rng)
    max_spread = between(constants.spread_range(epsilon), first)
    min_separation = between(constants.separation_range(epsilon, max_spread), second)

    def cluster(n_types):
        return cluster_directions(embedding, constants.z_min / 2, n_types, rng)

    found = search_n_types(embedding, cluster, min_separation, max_spread, start, max_types=8)
    assume(found.outcome is Outcome.SUCCESS)
    assert is_exact(truth.types, found.types)


@seeded
@given(generators, shares, st.booleans())
def test_the_factorization_obeys_its_bounds(rng, size, lengthen):
    truth = random_structure(rng)
    sigma_min = np.linalg.svd(energies(truth), compute_uv=False)[-1]
    limit = sigma_min / (3 * len(truth.graph) * np.linalg.norm(truth.coef, axis=0).max())
    epsilon = size * min(limit, Separability.of(truth).epsilon_0)
    # Lengthening every row is the worst case for the scales: the errors cannot cancel.
    outward = truth.embedding + 0.999 * epsilon * unit_rows(truth.embedding)
    embedding = outward if lengthen else perturbed(truth, epsilon, rng)
    rows = unit_rows(embedding)
    centres = [rows[truth.types == q + 1].mean(axis=0) for q in range(truth.n_types)]
    norms = np.linalg.norm(embedding, axis=-1)
    estimate, _ = factorize(norms, truth.types, unit_rows(np.array(centres)).T)
    bounds = factorization_bounds(truth, estimate, epsilon)
    assume(bounds is not None)
    errors = factorization_errors(truth, estimate)
    assert errors.eta <= bounds.eta
    assert errors.kernel <= bounds.kernel
    assert errors.graph <= bounds.graph


def test_the_printed_bound_on_the_graph_fails_for_a_weak_kernel():
    """Errors of either sign leave the scales alone, so the graph's is that of Z over the kernel."""
    size, graph = 0.05, (1 - np.eye(9)) / np.sqrt(8)
    truth = Structure(graph, 1 - np.eye(9, dtype=int), np.array([[size]]))
    epsilon = 1e-4 * size
    norms = size * graph + 0.999 * epsilon * np.triu(np.ones((9, 9)), 1) * (-1) ** np.arange(9)
    estimate, _ = factorize(norms, truth.types, np.ones((1, 1)))
    error = factorization_errors(truth, estimate).graph
    assert factorization_bounds(truth, estimate, epsilon, as_printed=True).graph < error
    assert error < factorization_bounds(truth, estimate, epsilon).graph


def test_the_bounds_by_hand():
    """Two agents with one unit kernel: A is (1, 1), and every other constant is 1."""
    truth = Structure(1 - np.eye(2), 1 - np.eye(2, dtype=int), np.array([[1.0]]))
    bounds, eta = factorization_bounds(truth, truth, 0.1), 0.42 / (np.sqrt(2) - 0.42)
    expected = eta, eta / 2 + 0.1 / 0.9, np.sqrt(2) * (0.1 + eta / 2)
    assert (bounds.eta, bounds.kernel, bounds.graph) == pytest.approx(expected)
    weak = Structure(truth.graph, truth.types, truth.coef / 2)
    printed = factorization_bounds(weak, weak, 0.05, as_printed=True).graph
    assert printed == pytest.approx(0.1 + 0.5**2 / 2 * 2**1.5 * 0.0525 / (np.sqrt(2) / 4 - 0.105))
    assert factorization_bounds(truth, truth, np.sqrt(2) / 6 + 1e-9) is None
    assert sensing_bound(2, 4, 5, 1, 100) == pytest.approx(1.2 * np.sqrt(np.log(100)))


@seeded
@given(generators)
def test_the_rank_of_a_is_at_most_the_number_of_active_kernels(rng):
    truth = random_structure(rng)
    padded = Structure(truth.graph, truth.types, np.hstack([truth.coef, truth.coef + 1]))
    assert np.linalg.matrix_rank(energies(padded)) <= truth.n_types
    assert energies(padded) @ (1 / np.sum(padded.coef**2, axis=0)) == pytest.approx(1)


def test_the_three_agent_example_leaves_the_scales_open():
    graph = np.sqrt(np.array([[0, 1, 2], [1, 0, 2], [1, 2, 0]]) / 3)
    truth = Structure(graph, np.array([[0, 1, 2], [1, 0, 2], [1, 2, 0]]), np.diag([2.0, 3.0]))
    assert np.linalg.matrix_rank(energies(truth)) == 1
    estimate, scales = factorize(np.linalg.norm(truth.embedding, axis=-1), truth.types, np.eye(2))
    assert not scales.determined
    assert estimate.embedding == pytest.approx(truth.embedding)
    assert np.linalg.norm(estimate.graph, axis=1) == pytest.approx(1)


@seeded
@given(generators, st.floats(0.01, 10))
def test_normalising_moves_vectors_apart_by_a_bounded_amount(rng, distance):
    x = rng.standard_normal(3)
    pair = np.array([x, x + distance * unit_rows(rng.standard_normal(3))])
    chord = np.linalg.norm(np.diff(unit_rows(pair), axis=0))
    assert chord <= distance / np.linalg.norm(pair, axis=1).min() + 1e-12
    assert separation(pair.T) == pytest.approx(2 * np.arcsin(chord / 2), abs=1e-7)
    assert separation(pair.T) <= np.pi / 2 * chord + 1e-7


@seeded
@given(generators, st.integers(1, 20), shares)
def test_the_spherical_mean_stays_in_the_cap_of_its_points(rng, count, width):
    pole = np.eye(4)[0]
    points = unit_rows(pole + width * unit_rows(rng.standard_normal((count, 4))))
    (centre,) = kmeans(points, 1, rng, spherical=True)[1]
    assert np.linalg.norm(centre - pole) <= np.linalg.norm(points - pole, axis=1).max() + 1e-12


def test_the_isometry_constant_of_an_operator_that_weights_entries():
    """Its extremes are single entries, which have rank one."""
    matrices = (np.sqrt(np.linspace(1, 3, 12))[:, None] * np.eye(12)).reshape(12, 4, 3)
    assert isometry_bracket(matrices, 1, np.random.default_rng(0)) == pytest.approx((0.5, 0.5))


def test_the_isometry_constant_agrees_with_a_search_over_all_rank_one_matrices():
    rng = np.random.default_rng(0)
    matrices, angles = rng.standard_normal((9, 2, 2)), np.linspace(0, np.pi, 500)
    circle = np.array([np.cos(angles), np.sin(angles)])
    gains = np.mean((circle.T @ matrices @ circle) ** 2, axis=0)
    lower, upper = isometry_bracket(matrices, 1, rng)
    assert lower == pytest.approx(np.ptp(gains) / (gains.max() + gains.min()), abs=1e-3)
    assert lower < upper
