"""Motion that all agents share, frame by frame."""

from dataclasses import replace

import numpy as np
import pytest

import hetips
from benchmarks.crowds import Crowd, cored, match
from benchmarks.motion import springs, surrounded
from benchmarks.orbits import star_system
from benchmarks.scenarios import attraction
from benchmarks.stimuli import STIMULATED, shaken, stimulated, trapped, without_drift
from hetips import SpeciesLearner, plots
from hetips.core.metrics import is_exact
from hetips.regression.smoothing import Smoothing

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def mentions(model, words):
    return any(words in warning for warning in model.diagnostics_.warnings)


@pytest.fixture(scope="module")
def unequal():
    case = stimulated(0, spread=0.7)
    return case, case.fit()


@pytest.mark.slow
@pytest.mark.parametrize("name", STIMULATED)
def test_the_graph_is_exact_and_the_motion_is_found(name):
    case = STIMULATED[name](1)
    model = case.fit()
    assert is_exact(case.system.types, model.types_)
    assert model.diagnostics_.shared_share > 0.02
    assert mentions(model, "a shaking camera") == (case.system.n_types == 0)
    assert not mentions(model, "order=2")


def test_a_far_noisier_stranger_does_not_pass_for_the_stimulus():
    case, rng = stimulated(1), np.random.default_rng(1)
    stranger = 0.5 * rng.standard_normal((*case.runs.shape[:2], 1, 2)).cumsum(axis=1)
    model = replace(case, runs=np.concatenate([case.runs, stranger], axis=2)).fit()
    assert is_exact(np.pad(case.system.types, (0, 1)), model.types_)


@pytest.mark.slow
def test_errors_of_differencing_are_not_taken_for_shared_motion():
    assert star_system(2001, -2.5, n_planets=4, n_steps=1500).fit().diagnostics_.shared_share == 0


def test_the_vectors_and_gains_are_what_the_true_forces_leave(unequal):
    case, model = unequal
    middles = (case.runs[:, 1:] + case.runs[:, :-1]) / 2
    left = (np.diff(case.runs, axis=1) / case.dt - case.system.drift(middles)).reshape(-1, 10, 2)
    stimulus = model.result_.stimulus
    errors = left - stimulus.gains[:, None] * stimulus.vectors[:, None]
    assert is_exact(case.system.types, model.types_)
    assert errors.std() == pytest.approx(0.05 / np.sqrt(case.dt) * np.sqrt(0.9), rel=0.03)
    assert model.diagnostics_.noise == pytest.approx(0.05 / np.sqrt(case.dt), rel=0.03)
    assert not mentions(model, "a force common to all")


def test_predictions_leave_it_out_and_a_saved_model_keeps_it(unequal, tmp_path):
    case, model = unequal
    miss = model.predict(case.runs[:, 0]) - case.system.drift(case.runs[:, 0])
    assert miss.std() < 0.1 * model.result_.stimulus.vectors.std()
    model.save(tmp_path / "model.npz")
    loaded = hetips.load(tmp_path / "model.npz")
    assert loaded.diagnostics_ == model.diagnostics_
    drawn = plots.plot_shared(loaded).lines[0].get_ydata()
    np.testing.assert_array_equal(drawn[~np.isnan(drawn)], model.result_.stimulus.vectors[:, 0])


def test_a_steady_drift_stays_own_motion():
    model = surrounded(0, "a drift").fit()
    assert model.diagnostics_.shared_share == 0 and model.diagnostics_.own_share > 0.3


def test_it_is_not_looked_for_without_own_motion():
    assert stimulated(0, n_runs=5).fit(own_motion=False).result_.stimulus is None


@pytest.mark.slow
def test_a_trap_with_shared_motion_is_said_to_look_like_a_common_force():
    assert mentions(shaken(trapped(0), 0).fit(), "a force common to all")


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        lambda: without_drift(springs(0)),
        lambda: shaken(springs(0), 0, steps=0.3),
        lambda: stimulated(0, spread=0.7, n_agents=30),
    ],
    ids=["inertia, drift subtracted", "inertia, shaken", "many agents"],
)
def test_with_inertia_and_with_many_agents(draw):
    case = draw()
    assert is_exact(case.system.types, case.fit().types_)


@pytest.mark.parametrize(
    "options",
    [{"symmetric": True}, {"epochs": "runs"}, {"epochs": 800, "symmetric": True}],
    ids=str,
)
def test_symmetry_and_epochs_take_it_out_too(options):
    rng, agents = np.random.default_rng(0), np.arange(6)
    ring = 1.0 * np.isin((agents[:, None] - agents) % 6, (1, 5))
    system = hetips.System(ring, ring, [[2.0]], hetips.FunctionBasis([attraction]))
    runs = hetips.simulate(system, 3 * rng.random((2, 6, 2)), 1600, 0.05, sigma=0.3, random_state=1)
    pushes = 0.3 * rng.standard_normal((2, 1601, 1, 2))
    model = hetips.InteractionLearner(**options).fit(runs + pushes.cumsum(axis=1), dt=0.05)
    for fitted in [epoch.types for epoch in model.epochs_] or [model.types_]:
        assert is_exact(system.types, fitted)
    found = model.result_.stimulus.vectors * 0.05
    assert np.corrcoef(found.ravel(), pushes[:, 1:].ravel())[0, 1] > 0.99


def test_a_crowd_takes_it_out(tmp_path):
    crowd = Crowd(cored([[0.3, 1.0], [-1.0, -0.3]]), (0.5, 0.5), n_agents=60, n_frames=80)
    data, species = crowd.record(0)
    still = SpeciesLearner().fit(data)
    pushes = 0.2 * np.random.default_rng(0).standard_normal((80, 1, 2))
    shaken = SpeciesLearner().fit(replace(data, runs=[data.runs[0] + pushes.cumsum(axis=0)]))
    assert still.diagnostics_.shared_share == 0 and shaken.diagnostics_.shared_share > 0.8
    assert match(shaken.species_, species)[0] >= match(still.species_, species)[0] - 0.02 > 0.9
    assert shaken.diagnostics_.noise == pytest.approx(still.diagnostics_.noise, rel=0.03)
    shaken.save(tmp_path / "model.npz")
    drawn = plots.plot_shared(hetips.load(tmp_path / "model.npz")).lines[0].get_ydata()
    assert np.corrcoef(drawn, pushes[1:, 0, 0])[0, 1] > 0.99


def test_a_filter_can_be_undone():
    values, links = np.random.default_rng(0).normal(size=(2, 30)), np.arange(30) % 11 > 0
    smoothing = Smoothing.of(2, 40.0)
    np.testing.assert_allclose(smoothing.undo(smoothing.apply(values, links), links), values)
