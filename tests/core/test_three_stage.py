"""Algorithms 4 and 5, and the three stages together under each kind of prior knowledge."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import nnls

from hetips.core import metrics
from hetips.core.clustering import Outcome
from hetips.core.examples import fourier_system, predator_prey
from hetips.core.factorization import factorize
from hetips.core.kmeans import unit_rows
from hetips.core.refinement import refine
from hetips.core.sensing.problem import sense
from hetips.core.structure import Known
from hetips.core.three_stage import fit_three_stage
from hetips.core.thresholds import Thresholds
from reproduction.experiments.trials import Trial

FOURIER = dict(n_runs=100, n_steps=1, dt=0.1, side=2, viscosity=1e-4, tol=1e-6, max_iter=500)
FOURIER |= dict(shrinkage=1.0)
CHASE = FOURIER | dict(n_runs=20, n_steps=20, side=4, viscosity=1e-3, observation_noise=1e-3)


def fourier_trial(n_agents=8, **changes):
    return Trial(fourier_system(n_agents, random_state=1), FOURIER | changes, seed=2)


def fit(trial, **options):
    return fit_three_stage(sense(trial.operator), np.random.default_rng(0), **options)


def algorithm_5_as_printed(trial, graph, types, n_sweeps):
    """Plain sweeps on the whole sensing tensor, in the system's own basis."""
    starts = trial.runs[:, 0]
    velocities = (trial.runs[:, 1] - starts) / trial.settings["dt"]
    tensor = trial.system.basis.vectors(starts[:, None] - starts[:, :, None])
    one_hot = types[..., None] == np.arange(1, types.max() + 1)
    for _ in range(n_sweeps):
        design = np.einsum("mijkd,ijq->midkq", tensor, graph[..., None] * one_hot)
        coef = np.linalg.lstsq(design.reshape(velocities.size, -1), velocities.ravel(), rcond=None)
        coef = coef[0].reshape(-1, types.max())
        forces = np.einsum("mijkd,ijk->imdj", tensor, one_hot @ coef.T)
        rows = [
            nnls(force.reshape(-1, len(graph)), velocities[:, i].ravel())[0]
            for i, force in enumerate(forces)
        ]
        graph = unit_rows(np.array(rows))
    return graph, coef


def test_algorithm_4_inverts_the_embedding():
    truth = fourier_trial().truth
    norms = np.linalg.norm(truth.embedding, axis=-1)
    found, scales = factorize(norms, truth.types, unit_rows(truth.coef.T).T)
    assert scales.determined
    assert found.graph == pytest.approx(truth.graph, abs=1e-8)
    assert found.coef == pytest.approx(truth.coef, abs=1e-8)


def test_algorithm_5_reaches_the_fixed_point_of_plain_sweeps_and_clips_false_edges():
    trial = fourier_trial(6, n_runs=40, viscosity=1e-3)
    types = np.maximum(trial.truth.types, 1 - np.eye(6, dtype=int))
    start = replace(trial.truth, graph=unit_rows(1.0 * (types > 0)), types=types)
    graph, coef = algorithm_5_as_printed(trial, start.graph, types, n_sweeps=300)
    found = refine(sense(trial.operator), start, Known(), tol=1e-9, shrinkage=0)
    assert found.converged
    assert found.structure.graph == pytest.approx(graph, abs=1e-6)
    assert trial.operator.whitening.to_basis @ found.structure.coef == pytest.approx(coef, abs=1e-5)
    assert np.array_equal(found.structure.types > 0, graph > 0)
    assert np.count_nonzero(graph) < np.count_nonzero(types)


@pytest.mark.parametrize("seed", range(6))
def test_refinement_is_quick_and_stays_sane_where_a_type_has_no_data(seed):
    trial = Trial(predator_prey(seed), CHASE, seed)
    from_types = fit(trial, known=Known(types=trial.truth.types))
    for refinement in (trial.fit().refinement, from_types.refinement):
        assert refinement.converged
        assert refinement.n_sweeps < 40
        assert trial.kernel_errors(refinement.structure).max() < 0.5


@pytest.mark.parametrize("solver", ["als", "least_squares"])
def test_noiseless_data_is_recovered_with_no_thresholds_given(solver):
    trial = fourier_trial(viscosity=0)
    found = fit(trial, n_types=3, solver=solver, tol=1e-9).refinement.structure
    assert np.array_equal(found.types, trial.truth.types)
    assert found.graph == pytest.approx(trial.truth.graph, abs=1e-6)
    assert found.coef == pytest.approx(trial.truth.coef, abs=1e-6)


@pytest.mark.parametrize("given", list(product([False, True], repeat=3)), ids=str)
def test_known_parts_are_kept_and_the_rest_is_found(given):
    trial = fourier_trial()
    truth = trial.truth
    names = [name for name, on in zip(("graph", "types", "coef"), given, strict=True) if on]
    known = Known(**{name: getattr(truth, name) for name in names})
    found = fit(trial, known=known, max_types=5).refinement.structure
    for name in names:
        assert np.array_equal(getattr(found, name), getattr(truth, name))
    assert np.array_equal(found.types, truth.types)
    assert metrics.graph_error(truth.graph, found.graph) < 0.03
    assert trial.kernel_errors(found).max() < 0.03


@pytest.mark.parametrize("n_runs", [1, 2, 3])
def test_refinement_stays_finite_with_fewer_equations_than_unknowns(n_runs):
    trial = fourier_trial(12, n_runs=n_runs)
    found = fit(trial, known=Known(types=trial.truth.types), max_iter=50).refinement.structure
    assert np.isfinite(found.coef).all()
    assert found.graph.min() == 0
    assert not found.graph[trial.truth.types == 0].any()


def test_a_failed_classification_leaves_a_usable_z():
    trial = fourier_trial()
    stages = fit(trial, rank=3, thresholds=Thresholds(0.1, min_separation=3.0, max_spread=0.01))
    assert stages.clustering.outcome is Outcome.OSCILLATION
    assert stages.refinement is None
    assert metrics.z_error(trial.truth.embedding, stages.low_rank.embedding) < 0.05
