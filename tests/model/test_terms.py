"""Terms, against plain formulas; and a new term, from its registration to a saved model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hetips
from hetips import FunctionBasis, InteractionLearner
from hetips.core.simulation import integrate
from hetips.model import terms
from hetips.model.dynamics import Dynamics
from hetips.model.terms.pair import PairTerm
from hetips.report.tables import kernel_table

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def test_pull_and_alignment_are_the_sum_over_edges():
    rng, box = np.random.default_rng(0), np.array([2.0, 3.0])
    graph, types = rng.random((4, 4)) * (1 - np.eye(4)), rng.integers(0, 3, (4, 4))
    coef, (x, v) = rng.standard_normal((2, 1, 2)), 3 * rng.random((2, 5, 4, 2))
    x[0, 1] = np.nan
    expected = 0 * x
    for frame, i, j in np.ndindex(5, 4, 4):
        gap = (x[frame, j] - x[frame, i] + box / 2) % box - box / 2
        if types[i, j] and (r := np.hypot(*gap)) > 0:
            pull, rate = graph[i, j] * np.exp(-r) * coef[:, 0, types[i, j] - 1]
            expected[frame, i] += pull * gap / r + rate * (v[frame, j] - v[frame, i])
    basis = FunctionBasis([lambda r: np.exp(-r)])
    found = Dynamics(graph, types, coef, basis, box, terms.pair_terms(2)).drift(x, v)
    assert_allclose(found, expected, atol=1e-12)


class Swirl(PairTerm):
    curve, order = "swirl", 1

    def vectors(self, toward, target, source):
        return np.stack([-toward[..., 1, :], toward[..., 0, :]], axis=-2)


def test_a_registered_term_is_fitted_predicted_tabulated_and_saved(monkeypatch, tmp_path):
    monkeypatch.setattr(terms, "PAIR_TERMS", [*terms.PAIR_TERMS, Swirl()])
    rng, ring = np.random.default_rng(0), np.roll(np.eye(5), 1, axis=1)

    def drift(x):
        gaps = np.roll(x, -1, axis=-2) - x
        return (gaps + 2 * gaps[..., ::-1] * [-1, 1]) / (1 + np.sum(gaps**2, -1, keepdims=True))

    runs = integrate(drift, 3 * rng.random((30, 5, 2)), 20, 0.05, 0.02, rng)
    InteractionLearner().fit(runs, dt=0.05).save(tmp_path / "model.npz")
    model = hetips.load(tmp_path / "model.npz")
    assert np.array_equal(model.types_, ring)
    assert np.std(model.predict(runs) - drift(runs)) < 0.02 * np.std(drift(runs))
    table = kernel_table(model).query("10 < percentile < 90")
    assert_allclose(table["swirl"], 2 * table["value"], rtol=0.1)
