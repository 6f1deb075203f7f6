from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scenarios import fourier
from benchmarks.textbook import sensing_tensor, textbook_als
from hetips import BSplineBasis, FourierBasis, FunctionBasis
from hetips.core.als import alternating_least_squares, least_squares
from hetips.core.bases import PlacedSplineBasis
from hetips.core.sensing.blocks import GramBlock, StreamedBlock
from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.measure import exploration_measure, whiten
from hetips.core.sensing.operator import Operator
from hetips.core.sensing.problem import sense
from hetips.core.sensing.samples import Samples


def operator_of(case):
    return Operator.of(Samples.of(case.runs, case.dt), case.system.basis)


@pytest.mark.parametrize(
    "basis",
    [
        FourierBasis(6),
        BSplineBasis(8, (0.3, 1.2)),
        BSplineBasis(5, (0, 1), degree=0),
        PlacedSplineBasis((0.2, 0.2001, 0.3, 1.0)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("box", [None, np.array([1.5, 2.0])])
def test_compiled_features_match_the_basis_in_python(basis, box):
    runs = 2 * np.random.default_rng(0).random((3, 20, 5, 2))
    runs[0, 3, 1], runs[1, 4, 2] = np.nan, runs[1, 4, 0]
    steps = Samples.of(runs, 0.1)
    steps = replace(steps, weights=1.0 * np.isfinite(steps.rates).all(axis=-1), box=box)
    coef = np.random.default_rng(1).standard_normal((basis.n_functions, 2))
    slow = FunctionBasis([lambda r, k=k: basis(r)[..., k] for k in range(basis.n_functions)])
    for agent in range(3):
        fast, plain = (
            PairFeatures(steps, b, coef)(agent, np.arange(5), slice(2, 50)) for b in (basis, slow)
        )
        np.testing.assert_allclose(fast, plain, atol=1e-8)
        assert plain.any()


def test_whitened_functions_are_orthonormal_whatever_their_size_or_rank():
    gaps = exploration_measure(np.random.default_rng(0).random((40, 6, 2)))
    basis = FunctionBasis(
        [lambda r: 1e9 * r, np.sin, lambda r: 2 * np.sin(r), np.zeros_like, np.cos]
    )
    whitening = whiten(basis, gaps)
    values = basis(np.linalg.norm(gaps, axis=1)) @ whitening.to_basis
    np.testing.assert_allclose(values.T @ values / len(values), np.eye(3), atol=1e-8)
    np.testing.assert_allclose(whitening.from_basis @ whitening.to_basis, np.eye(3), atol=1e-8)


def test_held_and_streamed_routes_agree():
    operator = operator_of(fourier(0, n_runs=60, n_agents=6))
    candidates = np.random.default_rng(0).random((6, 6)) < 0.7
    held, streamed = sense(operator, candidates), sense(operator, candidates, gram_budget=0)
    assert {type(block) for block in held.blocks} == {GramBlock}
    assert {type(block) for block in streamed.blocks} == {StreamedBlock}
    first, second = (
        alternating_least_squares(sensing, 2, np.random.default_rng(0), max_iter=8).embedding
        for sensing in (held, streamed)
    )
    np.testing.assert_allclose(first, second, atol=1e-9)


def test_als_reaches_the_textbook_answer_and_its_loss_never_rises():
    case = fourier(1, n_runs=120, n_agents=7)
    operator = operator_of(case)
    fit = alternating_least_squares(
        sense(operator), 3, np.random.default_rng(0), tol=1e-9, shrinkage=0
    )
    expected = textbook_als(case.runs, case.dt, case.system.basis, 3, tol=1e-9)
    np.testing.assert_allclose(fit.embedding @ operator.whitening.to_basis.T, expected, atol=1e-6)
    assert np.all(np.diff(fit.losses) <= 1e-9)


@pytest.mark.parametrize("rank", [3, 5])
def test_the_ridge_vanishes_without_noise(rank):
    case = fourier(2, n_runs=80, n_agents=8, sigma=0)
    operator = operator_of(case)
    fit = alternating_least_squares(sense(operator), rank, np.random.default_rng(0), tol=1e-9)
    estimate = fit.embedding @ operator.whitening.to_basis.T
    np.testing.assert_allclose(estimate, case.system.embedding, atol=1e-6)


def test_least_squares_matches_lstsq():
    case = fourier(3, n_runs=80, n_agents=4)
    operator = operator_of(case)
    features, velocities = sensing_tensor(case.runs, case.dt, case.system.basis)
    expected = np.linalg.lstsq(features[0].reshape(160, -1), velocities[0], rcond=None)[0]
    estimate = least_squares(sense(operator)).embedding @ operator.whitening.to_basis.T
    np.testing.assert_allclose(estimate[0, 1:].ravel(), expected, atol=1e-7)
