import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hetips import BSplineBasis, FourierBasis, FunctionBasis, System, simulate
from hetips.core.bases import PlacedSplineBasis
from hetips.core.examples import fourier_system, predator_prey, random_graph
from hetips.core.support.exceptions import InputError
from hetips.core.systems import EmbeddedSystem, assignment_matrices, order_by_first_appearance


def plain_drift(system, positions):
    drift = np.zeros_like(positions)
    for i, j in np.argwhere(system.types):
        gap = positions[j] - positions[i]
        r = np.linalg.norm(gap)
        value = sum(
            c * np.sin(2 * np.pi * k * r)
            for k, c in enumerate(system.coef[:, system.types[i, j] - 1], 1)
        )
        drift[i] += system.graph[i, j] * value * gap / r
    return drift


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_drift_matches_a_loop_over_pairs(dimension):
    system = fourier_system(6)
    positions = np.random.default_rng(0).random((4, 6, dimension))
    expected = [plain_drift(system, frame) for frame in positions]
    np.testing.assert_allclose(system.drift(positions), expected, atol=1e-12)
    from_z = EmbeddedSystem(system.embedding, system.basis)
    np.testing.assert_allclose(from_z.drift(positions), expected, atol=1e-12)


def pair(basis, box=None):
    return System([[0, 1], [0, 0]], [[0, 1], [0, 0]], [[1.0]], basis, box)


def test_a_positive_kernel_attracts_at_the_euler_rate():
    runs = simulate(pair(FunctionBasis([lambda r: r])), [[0.0], [1.0]], 5, 0.1)
    np.testing.assert_allclose(runs[:, 0, 0], 1 - 0.9 ** np.arange(6))
    assert np.all(runs[:, 1] == 1)


def test_a_non_radial_basis_can_push_sideways():
    system = pair(FunctionBasis([lambda x: x[..., ::-1] * [-1, 1]], radial=False))
    np.testing.assert_allclose(system.drift([[0, 0], [2, 0]]), [[0, 2], [0, 0]])


def test_forces_take_the_short_way_round_a_periodic_box():
    system = pair(FunctionBasis([lambda r: r]), box=np.array([10.0]))
    np.testing.assert_allclose(system.drift([[0.5], [9.5]]), [[-1], [0]])


def test_coincident_and_absent_agents_exert_no_force():
    system = pair(FunctionBasis([lambda r: 1 / r]))
    drift = system.drift([[[1.0], [1.0]], [[1.0], [np.nan]], [[1.0], [3.0]]])
    np.testing.assert_array_equal(drift[..., 0], [[0, 0], [0, np.nan], [0.5, 0]])


def test_noise_levels_are_as_stated_and_forcing_replays():
    starts = np.zeros((4000, 2, 1))
    still = pair(FunctionBasis([np.zeros_like]))
    runs = simulate(still, starts, 4, 0.25, sigma=0.3, observation_noise=0.4, random_state=1)
    assert runs[:, 0].std() == pytest.approx(0.4, rel=0.03)
    assert runs[:, -1].std() == pytest.approx(0.5, rel=0.03)
    moving = pair(FunctionBasis([lambda r: r]))
    replay = simulate(moving, starts, 4, 0.25, sigma=0.3, observation_noise=0.4, random_state=1)
    np.testing.assert_array_equal(replay[:, :, 1], runs[:, :, 1])


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 4])
def test_splines_sum_to_one_inside_their_domain_and_vanish_outside(degree):
    values = BSplineBasis(7, (1, 5), degree)([0.99, 1, 2.2, 5, 5.01])
    np.testing.assert_allclose(values.sum(axis=1), [0, 1, 1, 1, 0])


@pytest.mark.parametrize("size", [1, 10, 200])
@pytest.mark.parametrize("r", [0.3, [], [[0, 1e-9], [0.5, 29.987]]])
def test_the_fourier_basis_is_its_sines(size, r):
    sines = np.sin(2 * np.pi * np.multiply.outer(r, np.arange(1, size + 1)))
    np.testing.assert_allclose(FourierBasis(size)(r), sines, atol=1e-10, strict=True)


def test_placed_splines_hold_their_end_values():
    basis = PlacedSplineBasis((1.0, 1.5, 4.0))
    np.testing.assert_array_equal(basis([0, 1e9]), basis([1, 4]))


def test_straight_lines_are_not_rough():
    basis = PlacedSplineBasis((0.0, 0.1, 0.5, 2.0, 7.0))
    r = np.linspace(0, 7, 200)
    line, bend = np.linalg.lstsq(basis(r), np.column_stack([3 - r, r**2]), rcond=None)[0].T
    np.testing.assert_allclose(basis.differences @ line, 0, atol=1e-10)
    assert np.all(basis.differences @ bend > 0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FourierBasis(0), "at least 1"),
        (lambda: BSplineBasis(3, (0, 1)), "at least 4"),
        (lambda: BSplineBasis(5, (1, 1)), "low < high"),
        (lambda: FunctionBasis(np.sin), "list of callables"),
        (lambda: FunctionBasis([lambda r: r[:1]])([1.0, 2.0]), "returned shape"),
        (lambda: FunctionBasis([lambda r: r * np.inf])([1.0]), "not finite"),
        (lambda: simulate(fourier_system(4), np.zeros((4, 2)), 3, 0), "dt must be"),
        (lambda: simulate(fourier_system(4), np.zeros((5, 2)), 3, 0.1), "shape"),
        (lambda: System(-np.ones((2, 2)), np.ones((2, 2)), [[1]], FourierBasis(1)), "non-negative"),
    ],
)
def test_bad_models_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.integers(2, 30), st.floats(0.01, 0.6), st.integers(0, 99))
def test_random_graphs_follow_the_stated_recipe(n_agents, floor, seed):
    expected = np.random.default_rng(seed).random((n_agents, n_agents)) * (1 - np.eye(n_agents))
    for row in expected:
        while row[row > 0].min() < floor * np.linalg.norm(row):
            row[row == row[row > 0].min()] = 0
        row /= np.linalg.norm(row)
    np.testing.assert_allclose(random_graph(n_agents, floor, np.random.default_rng(seed)), expected)


def test_predators_chase_prey_and_prey_flee():
    system = predator_prey()
    assert set(np.unique(system.types[:6, 6:])) <= {0, 1}
    assert set(np.unique(system.types[6:, :6])) <= {0, 3}
    assert system.kernels(1.0)[0] > 0 > system.kernels(1.0)[2]


def test_types_are_numbered_and_encoded_as_in_the_paper():
    types = np.array([[0, 5, 2], [2, 0, 0], [5, 3, 0]])
    renamed, columns = order_by_first_appearance(types)
    assert renamed.tolist() == [[0, 1, 2], [2, 0, 0], [1, 3, 0]]
    assert columns.tolist() == [4, 1, 2]
    assert assignment_matrices(renamed, 3)[1].tolist() == [[0, 1, 0], [0, 0, 0]]
