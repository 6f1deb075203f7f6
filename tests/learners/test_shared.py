"""What both learners promise alike."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import hetips
from benchmarks.changing import DT, draw_systems
from benchmarks.crowds import match
from benchmarks.motion import springs
from benchmarks.scenarios import attraction, fourier, hunt, network, observe, repulsion
from benchmarks.species import PAIR
from hetips import InputError, InteractionLearner, ReliabilityWarning, SpeciesLearner, Trajectories
from hetips.core.metrics import is_exact
from hetips.plots import plot_species
from tests.paths import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")
CROWD = PAIR.but(n_agents=40, n_frames=60, density=1.5)
FILM, SPECIES = CROWD.record(0)
FILM = replace(FILM, agents=[f"cell{k}" for k in range(40)])
NAMES = np.array(["wolf", "deer"])[SPECIES]


def boxed_group():
    system = replace(fourier(0, 1, n_agents=6).system, box=np.array([2.0, 2.0]))
    runs = observe(system, np.random.default_rng(0), 30, 5, 2, 0.1, 0.01).runs % 2
    return system, Trajectories(list(runs), 0.1, list("abcdef"), box=system.box)


@pytest.fixture(scope="module")
def crowd():
    return SpeciesLearner(species=NAMES).fit(FILM)


@pytest.fixture(scope="module", params=["graph", "crowd"])
def fitted(request):
    """A model, and the named tracks in a periodic box that it was fitted to."""
    if request.param == "crowd":
        return request.getfixturevalue("crowd"), FILM
    system, data = boxed_group()
    return InteractionLearner(system.basis).fit(data), data


def said(model, words):
    return any(words in warning for warning in model.diagnostics_.warnings)


@pytest.mark.parametrize("value", [54321.5, -40.0])
def test_a_wild_position_leaves_the_graph_as_it_was_and_is_named(value):
    case = hunt(0)
    case.runs[3, 7, 2, 0] = value
    with pytest.warns(ReliabilityWarning, match=rf"\({value:g}, .*'2', 7 frames into run 4"):
        model = case.fit()
    assert is_exact(case.system.types, model.types_)
    assert model.diagnostics_.n_skipped == 2 and model.score(case.runs) > 0.95


@pytest.mark.parametrize("periodic", [False, True])
def test_a_wild_position_leaves_the_species_as_they_were_and_is_named(periodic):
    data, species = CROWD.but(periodic=periodic).record(0)
    clean = SpeciesLearner().fit(data).species_
    data.runs[0][30, 5, 1] = 54321.5
    model, sure = SpeciesLearner().fit(data), clean >= 0
    assert_array_equal(model.species_, clean)
    assert match(clean[sure], species[sure])[0] == 1 and np.sum(~sure) <= 1
    assert 1.2 < model.reach_ < 2.5
    assert said(model, "54321.5) for agent '5', 30 frames") and model.diagnostics_.n_skipped == 2


@pytest.mark.parametrize("learner", [InteractionLearner, SpeciesLearner])
def test_a_refusal_names_the_wild_position_that_caused_it(learner):
    run = FILM.runs[0][:2].copy()
    run[1, 2, 0] = 54321.5
    with pytest.raises(InputError, match=r"54321\.5"):
        learner(order=2 if learner is SpeciesLearner else 1).fit(run, dt=0.05)


def test_only_a_fit_without_names_takes_strangers_by_place_even_when_saved(fitted, tmp_path):
    model, data = fitted
    count = len(data.agents)
    strangers = replace(data, agents=[f"new{k}" for k in range(count)], box=None)
    clone(model).fit(replace(strangers, agents=list(map(str, range(count))))).save(tmp_path / "a")
    with pytest.raises(InputError, match="'new0' was not in the fitted tracks"):
        hetips.load(tmp_path / "a").score(strangers)
    clone(model).fit(data.runs, dt=data.dt).save(tmp_path / "b")
    bare, back = hetips.load(tmp_path / "b"), [run[:, ::-1] for run in data.runs]
    numbers = replace(strangers, runs=back, agents=list(range(count))[::-1])
    assert bare.score(strangers) == bare.score(data.runs) == pytest.approx(bare.score(numbers))


def test_score_matches_agents_by_name(fitted):
    model, data = fitted
    order = np.random.default_rng(0).permutation(len(data.agents))
    runs, agents = [run[:, order] for run in data.runs], [data.agents[k] for k in order]
    assert model.score(replace(data, runs=runs, agents=agents)) == pytest.approx(model.score(data))
    assert model.score(replace(data, runs=runs)) < model.score(data) - 0.1
    with pytest.raises(InputError, match="'stranger' was not in the fitted tracks"):
        model.score(replace(data, agents=["stranger", *data.agents[1:]]))


def test_a_graph_needs_all_its_agents_and_one_without_names_goes_by_place():
    system, data = boxed_group()
    data = replace(data, runs=list(fourier(0, 60, n_agents=6).runs), box=None)
    bare = InteractionLearner(system.basis).fit(data.runs, dt=0.1)
    assert bare.score(data) == bare.score(data.runs) > 0.99
    with pytest.raises(InputError, match="'5' of the fit is not in these tracks"):
        bare.score([run[:, :5] for run in data.runs])


def test_a_bare_array_is_scored_in_the_box_of_the_fit(fitted):
    model, data = fitted
    assert model.score(np.array(data.runs)) == model.score(data) > 0.1


def test_labels_in_the_place_of_velocities_are_refused(fitted):
    model, data = fitted
    frame = data.runs[0][0]
    for labels in (np.zeros(len(frame), dtype=int), ["wolf"] * len(frame)):
        with pytest.raises(InputError, match="species="):
            model.predict(frame, labels)
        with pytest.raises(InputError, match="species="):
            model.simulate(frame, 1, None, labels)
    with pytest.warns(UserWarning, match="no effect"):
        assert_array_equal(model.predict(frame, frame), model.predict(frame))


def test_an_argument_that_cannot_be_used_is_refused(fitted):
    model, data = fitted
    with pytest.raises(InputError, match="among the 1 epochs"):
        model.predict(data.runs[0], epoch=1)
    with pytest.raises(InputError, match="species"):
        model.predict(data.runs[0], species=["fox"] * len(data.agents))
    with pytest.raises(InputError, match="3 coordinates"):
        model.score(np.zeros((4, len(data.agents), 3)))
    with pytest.raises(InputError, match="random_state"):
        type(model)(random_state="seed").fit(data)
    with pytest.raises(InputError, match="no y"):
        model.score(data, np.zeros(len(data.agents)))
    for name in ("dt", "sigma", "random_state"):
        with pytest.raises(InputError, match=name):
            model.simulate(data.runs[0][0], 1, **{name: "a"})


def test_an_absent_agent_stays_absent_in_a_simulation(fitted):
    model, data = fitted
    start = data.runs[0][0].copy()
    start[1] = np.nan
    run = model.simulate(start, 2)
    assert np.isnan(run[:, 1]).all() and np.isfinite(np.delete(run, 1, axis=1)).all()
    assert_allclose(run[1], start + data.dt * model.predict(start))


@pytest.mark.parametrize("name", ["model_v2_inertia", "model_v2_epochs", "species_v2"])
def test_an_absent_agent_with_inertia_acts_on_no_one(name):
    model = hetips.load(FIXTURES / f"{name}.npz")
    start, moving = np.random.default_rng(0).random((2, len(model.agents_), 2))
    start[0] = moving[0] = np.nan
    run = model.simulate(start, 3, velocities=moving if model.order == 2 else None)
    assert np.isnan(run[:, 0]).all() and np.isfinite(run[:, 1:]).all()


def test_a_series_is_read_by_name(tmp_path):
    shuffled = pd.Series(NAMES, FILM.agents).sample(frac=1, random_state=0)
    model = SpeciesLearner(species=shuffled).fit(FILM)
    assert_array_equal(np.array(model.species_names_)[model.species_], NAMES)
    assert_array_equal(model.predict(FILM.runs[0], species=shuffled), model.predict(FILM.runs[0]))
    assert model.score(FILM, species=shuffled) == model.score(FILM, species=pd.Series(NAMES))
    model.save(tmp_path / "model.npz")
    assert hetips.load(tmp_path / "model.npz").species == shuffled.to_dict()
    with pytest.raises(InputError, match="'nobody', which is no agent"):
        SpeciesLearner(species=shuffled.rename({"cell0": "nobody"})).fit(FILM)
    with pytest.raises(InputError, match="several labels"):
        SpeciesLearner(species=pd.Series(["a", "b"], ["cell0"] * 2)).fit(FILM)


def test_a_series_may_number_rows_or_name_more_agents_than_are_scored(crowd):
    with pytest.warns(match="taken in order"):
        assert crowd.score(FILM, species=pd.Series(NAMES, 3 * np.arange(40))) == crowd.score(FILM)
    some = replace(FILM, runs=[FILM.runs[0][:, 5:]], agents=FILM.agents[5:])
    assert crowd.score(some, species=pd.Series(NAMES, FILM.agents)) == crowd.score(some)


def test_species_are_drawn_for_the_agents_that_they_belong_to():
    model = SpeciesLearner(species=SPECIES).fit(FILM.runs, dt=FILM.dt)
    frame = FILM.runs[0][-1]
    for data in (FILM.runs[0], FILM, replace(FILM, runs=[frame[None]])):
        assert_allclose(plot_species(model, data).collections[0].get_offsets(), frame[SPECIES == 0])
    with pytest.raises(InputError, match="40 agents, not 39"):
        plot_species(model, FILM.runs[0][:, 1:])


@pytest.mark.parametrize(
    "labels", [NAMES, SPECIES + 1, np.where(np.arange(40) < 9, 7 * SPECIES, -1)]
)
def test_the_labels_of_the_fit_serve_to_predict(labels):
    model, frame = SpeciesLearner(species=labels).fit(FILM), FILM.runs[0][0]
    expected = model.predict(frame)
    assert_array_equal(model.predict(frame, species=labels), expected)
    assert_array_equal(model.predict(frame, species=model.species_), expected)
    # Two agents of the first one's kind, which is where label 1 and number 1 could be confused.
    first, pair = np.argmax(SPECIES == 0), [[0.0, 0.0], [0.75, 0.0]]
    with pytest.warns(match="read as the labels") if labels[first] == 1 else nullcontext():
        pull = model.predict(pair, species=[labels[first]] * 2) @ [1, 0] @ [0.5, -0.5]
    assert pull == pytest.approx(0.3, abs=0.15)


@pytest.mark.parametrize(
    "options", [{}, {"method": "three_stage"}, {"epochs": "runs"}, {"order": 2}], ids=str
)
def test_known_types_may_skip_a_number(options):
    draw = springs if "order" in options else partial(network, kernels=[attraction, repulsion])
    case = draw(0, n_agents=5, n_runs=8)
    types = np.array([0, 1, 3])[case.system.types]
    model, plain = (case.fit(types=given, **options) for given in (types, case.system.types))
    assert_array_equal(model.types_, np.array([0, 1, 3])[plain.types_])
    assert model.n_types_ == 3 and not model.coef_[:, 1].any()
    assert_allclose(model.graph_, plain.graph_, atol=0.02)
    assert_allclose(model.kernels([1.0])[:, ::2], plain.kernels([1.0]), atol=0.02)
    assert model.score(case.runs) == pytest.approx(plain.score(case.runs), abs=0.01)
    assert np.isfinite(model.graph_se_).all() and np.isfinite(model.kernel_se([1.0])).all()


def test_a_model_with_epochs_and_no_types_learns_nothing_from_what_it_scores():
    rng = np.random.default_rng(0)
    walks = np.cumsum(rng.standard_normal((6, 60, 4, 2)), axis=1)
    model = InteractionLearner(epochs="runs").fit(walks, dt=DT)
    runs = [hetips.simulate(s, 4 * rng.random((4, 2)), 60, DT) for s in draw_systems(rng, 4, 4)]
    assert model.n_types_ == 0 and model.score(runs) == pytest.approx(0)


def test_a_model_with_epochs_is_scored_with_its_own_motion_held():
    rng = np.random.default_rng(0)
    walks, wind = np.cumsum(0.1 * rng.standard_normal((2, 6, 60, 4, 2)), axis=2), np.arange(60.0)
    model = InteractionLearner(epochs="runs").fit(walks[0] + wind[:, None, None], dt=1)
    assert model.score(walks[1] + wind[:, None, None]) > 0.95
    assert model.score(walks[1] - wind[:, None, None]) == pytest.approx(-3, abs=0.1)


def test_a_model_with_epochs_is_scored_with_each_agents_own_motion_held():
    rng, winds = np.random.default_rng(0), np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    walks = np.cumsum(winds + 0.1 * rng.standard_normal((2, 6, 60, 4, 2)), axis=2)
    walks += 100 * rng.random((2, 6, 1, 4, 2))
    model = InteractionLearner(epochs="runs").fit(walks[0], dt=1)
    assert model.score(walks[1]) > 0.95
    assert model.score(-walks[1]) == pytest.approx(-3, abs=0.1)
    strangers = Trajectories(list(walks[1, :, :, :3]), 1.0, list("abc"))
    assert model.score(strangers) == pytest.approx(0, abs=0.02)


def test_tracks_without_inertia_are_called_so_in_a_crowd_too():
    assert said(SpeciesLearner(order=2).fit(FILM), "no inertia")
    inertial = CROWD.but(order=2, dt=0.1, substeps=3).record(0)[0]
    assert not said(SpeciesLearner(order=2).fit(inertial), "no inertia")
