"""Differences, filters and features beyond the paper, against plain formulas."""

import numpy as np
import pytest

from hetips import BSplineBasis, FunctionBasis, Trajectories
from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.problem import sense
from hetips.core.sensing.samples import Samples
from hetips.core.structure import Structure
from hetips.model.dynamics import Dynamics
from hetips.model.power_basis import PowerSplineBasis
from hetips.model.terms.own import OwnMotion, Terms, survey
from hetips.model.terms.state import flat_state, unit_vectors
from hetips.regression.coordinates import whiten_on
from hetips.regression.design import Design
from hetips.regression.differences import finite_differences
from hetips.regression.features import TermFeatures
from hetips.regression.jacobian import EdgeFeatures
from hetips.regression.lane import LaneSteps
from hetips.regression.noise import NoiseModel, roughness
from hetips.regression.residuals import correlation_steps
from hetips.regression.smoothing import Smoothing


def steps_of(runs, dt=0.1, window=1, lead=0.0, **fields):
    return finite_differences(Trajectories(list(runs), dt, [], **fields), window, lead)


def test_plain_tracks_give_the_papers_samples():
    runs = np.random.default_rng(0).random((3, 6, 4, 2))
    steps, samples = steps_of(runs), Samples.of(runs, 0.1)
    for name in ("positions", "rates", "weights"):
        np.testing.assert_array_equal(getattr(steps, name), getattr(samples, name))


def test_steps_respect_runs_gaps_and_uneven_times():
    times = [np.array([0, 1, 3, 4, 5.0]), np.array([0, 0.5])]
    runs = [np.tile(2 * t[:, None, None], (1, 2, 1)) for t in times]
    runs[0][3, 1] = np.nan
    skipped = steps_of(runs, 1.0, times=times)
    assert (len(skipped), skipped.n_skipped) == (3, 2)
    assert np.all(skipped.rates == 2)
    np.testing.assert_allclose(skipped.weights[:, 0] ** 2, [1, 2, 0.5])
    assert np.count_nonzero(
        steps_of(runs, 1.0, times=times, missing="absent").weights, axis=0
    ).tolist() == [5, 3]


def test_windows_average_across_the_wall_of_a_box():
    track = (9.2 + 0.5 * np.arange(8)) % 10
    steps = steps_of(
        [np.tile(track[:, None, None], (1, 2, 1))], 1.0, window=2, box=np.array([10.0])
    )
    np.testing.assert_allclose(steps.rates, 0.5)


def test_correlation_is_measured_as_for_an_autoregression():
    noise, run = np.random.default_rng(0).standard_normal((6, 2, 20_000)), np.zeros(20_000, int)
    assert correlation_steps(noise, run) == 1
    for t in range(1, noise.shape[2]):
        noise[..., t] += 0.8 * noise[..., t - 1]
    assert correlation_steps(noise, run) == pytest.approx(1.8 / 0.2, rel=0.2)


@pytest.mark.parametrize("order", [1, 2])
def test_the_filter_whitens_what_differencing_makes_of_both_kinds_of_noise(order):
    n, ratio = 30, 7.0
    differences = np.diff(np.eye(n + order), order, axis=0)
    motion = np.eye(n) if order == 1 else (4 * np.eye(n) + np.eye(n, k=1) + np.eye(n, k=-1)) / 6
    covariance, links = motion + ratio * differences @ differences.T, np.arange(n) % 20 > 0
    covariance[:20, 20:] = covariance[20:, :20] = 0
    whitener = Smoothing.of(order, ratio).apply(np.eye(n), links).T
    np.testing.assert_allclose(whitener @ covariance @ whitener.T, np.eye(n), atol=1e-10)


def test_second_differences_are_exact_for_a_parabola_at_uneven_times():
    t = np.array([0, 1, 1.5, 3, 3.2])
    data = Trajectories([np.tile((3 * t**2)[:, None, None], (1, 2, 1))], 1.0, [], times=[t])
    steps = finite_differences(data, point=0.5, order=2)
    np.testing.assert_allclose(steps.rates, 6)
    np.testing.assert_allclose(steps.velocities[:, 0, 0], 6 * t[1:-1])
    np.testing.assert_allclose(steps.positions[:, 0, 0], 3 * t[1:-1] ** 2)


def inertial_steps(following):
    rng = np.random.default_rng(0)
    runs = rng.standard_normal((2, 40, 5, 2)).cumsum(axis=1) / 5
    runs[0, 7, 1] = np.nan
    steps = finite_differences(Trajectories(list(runs), 0.5, [], missing="absent"), order=2)
    headings = unit_vectors(np.nan_to_num(steps.velocities), axis=-1)
    return LaneSteps(**vars(steps), headings=headings) if following else steps


@pytest.mark.parametrize("following", [False, True])
@pytest.mark.parametrize("compiled", [False, True])
def test_second_order_features_are_the_forces_that_the_model_predicts(following, compiled):
    steps, splines = inertial_steps(following), PlacedSplineBasis((0.1, 0.5, 2.0))
    basis = (
        splines
        if compiled
        else FunctionBasis([lambda r, k=k: splines(r)[..., k] for k in range(5)])
    )
    coef, graph = np.random.default_rng(1).standard_normal((10, 1)), 1 - np.eye(5)
    dynamics = Dynamics(graph, graph, coef.reshape(2, 5, 1), basis, terms=steps.terms(basis))
    forces = dynamics.drift(steps.positions, steps.velocities)[:, 0].T
    expected = steps.components(forces, steps.state(0))
    features = TermFeatures(steps, basis, coef)(0, np.arange(5), slice(0, len(steps)))
    np.testing.assert_allclose(features.sum(axis=0)[0], expected, atol=1e-10)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "basis",
    [
        PlacedSplineBasis((0.3, 0.5, 2.0)),
        PlacedSplineBasis(tuple(np.geomspace(0.3, 2, 30))),
        PowerSplineBasis(tuple(np.geomspace(0.3, 2, 30)), power=-2),
        BSplineBasis(30, (-0.5, 2.5)),
    ],
    ids=["few", "many", "power", "below zero"],
)
def test_the_features_of_edges_are_sums_of_the_whole_basis(order, basis):
    rng = np.random.default_rng(0)
    steps = inertial_steps(False) if order == 2 else steps_of(3 * rng.random((2, 40, 5, 2)))
    design, whole = Design(steps, basis, whiten_on(steps, basis)), slice(0, len(steps))
    sources, kinds, weights = np.array([1, 3, 4]), np.array([1, 0, 1]), rng.random(3)
    graph, types = np.zeros((5, 5)), np.zeros((5, 5), int)
    graph[0, sources], types[0, sources] = weights, kinds + 1
    coef = rng.standard_normal((design.whitening.to_basis.shape[1], 2))
    features = EdgeFeatures(design, Structure(graph, types, coef), free=True)
    edges, summed = features(0, sources, whole)

    plain = design.features()(0, sources, whole)
    np.testing.assert_allclose(edges, np.einsum("skct,ks->sct", plain, coef[:, kinds]), atol=1e-8)
    by_type = np.einsum("skct,s,sq->qkct", plain, weights, np.eye(2)[kinds])
    whitened = features.whitened(summed.reshape(len(summed), -1).T).T.reshape(-1, *summed.shape[1:])
    np.testing.assert_allclose(whitened, np.concatenate(by_type), atol=1e-8)


@pytest.mark.parametrize("budget", [0, 2**30])
def test_private_terms_are_projected_out_whatever_the_route_or_chunks(budget, monkeypatch):
    monkeypatch.setattr("hetips.core.sensing.operator._CHUNK_SIZE", 1)
    steps, basis = inertial_steps(False), PlacedSplineBasis((0.1, 0.5, 2.0))
    own = OwnMotion(
        survey(flat_state(steps.positions, steps.velocities), None), private=Terms(1, 1)
    )
    design = Design(steps, basis, whiten_on(steps, basis), smoothing=Smoothing.of(2, 3), own=own)
    [block] = sense(design, agents=np.array([0]), gram_budget=budget).blocks

    features = design.features()(0, np.arange(1, 5), slice(0, len(steps))).reshape(40, 2, -1)
    columns = [features, design.own_columns(own.private, 0), steps.observed(0)[None]]
    pairs, terms, target = (design.weigh(0, c).reshape(len(c), -1).T for c in columns)
    pairs -= terms @ np.linalg.lstsq(terms, pairs, rcond=None)[0]
    np.testing.assert_allclose(block.project(np.eye(10))[0], pairs.T @ pairs, atol=1e-8)
    np.testing.assert_allclose(block.moments.ravel(), pairs.T @ target[:, 0], atol=1e-8)
    summed = pairs.reshape(-1, 4, 10).sum(axis=1)
    np.testing.assert_allclose(
        block.mix(np.ones((1, 4, 1))).reshape(10, -1), summed.T @ pairs, atol=1e-8
    )


def bare(run, order=1):
    steps = finite_differences(Trajectories([run], 1.0, []), order=order)
    return Design.of(steps, BSplineBasis(2, (0, 30), degree=1)).bare(np.arange(run.shape[1]))


def test_a_bounce_is_rough_and_noise_is_not():
    run = 1e-3 * np.random.default_rng(6).standard_normal((400, 3, 2))
    assert np.all(roughness(bare(run, order=2)) == 1)
    run[:, 0, 0] += np.abs(np.arange(400) - 200.3)
    rough = np.flatnonzero(roughness(bare(run, order=2)) > 1)
    assert len(rough) and np.all(np.abs(rough - 199) <= 3)


def test_even_noise_gets_no_weights_and_uneven_noise_those_that_even_it_out():
    moves, sizes = (
        np.random.default_rng(0).standard_normal((2000, 5, 2)),
        np.array([1, 1, 1, 3, 0.5]),
    )
    even = bare(moves.cumsum(axis=0))
    assert NoiseModel().fit(even) is even
    factors = NoiseModel().fit(bare((moves * sizes[:, None]).cumsum(axis=0))).factors
    np.testing.assert_allclose(np.median(factors.reshape(5, -1), axis=1), 1 / sizes, rtol=0.07)


def test_one_agents_wild_steps_lose_their_weight():
    moves = np.random.default_rng(0).standard_normal((100, 200, 2))
    moves[51:54, 0, 0] = 20
    factors = NoiseModel().fit(bare(moves.cumsum(axis=0))).factors
    assert factors[50:53].max() < 0.3 < 0.9 < np.quantile(factors, 0.02)
