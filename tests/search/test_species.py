"""``SpeciesLearner`` and ``hetips species``, on crowds from the benchmarks' own simulator."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import hetips
from benchmarks.crowds import LANES, cored, match
from benchmarks.species import ALONE, FREE, PAIR, broken, compare, run_case
from hetips import SpeciesLearner, cli
from hetips.core.support.exceptions import InputError
from tests.paths import FIXTURES, RECORDINGS

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")

FILMS = RECORDINGS / "formats"
SIZE = {"n_agents": 50, "n_frames": 100}
SMALL = PAIR.but(**SIZE, density=1.5)
DATA, SPECIES = SMALL.record(0)
R = np.linspace(0.2, 1.4, 7)


@pytest.fixture(scope="module")
def model():
    return SpeciesLearner(n_jobs=1).fit(DATA)


def said(model, words):
    return any(words in warning for warning in model.diagnostics_.warnings)


def test_species_reach_and_one_way_forces_are_found(model):
    assert_array_equal(model.species_, SPECIES)
    assert_allclose(model.species_probability_.sum(axis=1), 1)
    assert 1.2 < model.reach_ < 2 and not model.kernels([1.01 * model.reach_]).any()
    assert_allclose(model.kernels([0.75])[0], [[0.3, 1.0], [-1.0, -0.3]], atol=0.15)
    _, error, se = compare(model, SMALL.pull, [0, 1])
    assert 0.3 < np.mean((error / se) ** 2) < 2
    assert not model.alignment(R).any() and not model.diagnostics_.warnings
    assert min(model.diagnostics_.scores, key=model.diagnostics_.scores.get) == 2


def test_predictions_are_sums_of_the_kernels(model):
    frame, own = DATA.runs[0][-1].copy(), model.predict([[0.0, 0.0]], species=[SPECIES[0]])[0]
    gaps = (frame[2:] - frame[0] + DATA.box / 2) % DATA.box - DATA.box / 2
    r, frame[1] = np.linalg.norm(gaps, axis=1), np.nan
    pulls = model.kernels(r)[np.arange(len(r)), SPECIES[0], SPECIES[2:]]
    assert_allclose(model.predict(frame)[0], own + (pulls / r) @ gaps, atol=1e-5)
    assert np.isnan(model.predict(frame)[1]).all()
    start = DATA.runs[0][0]
    assert_allclose(model.simulate(start, 2)[1], start + DATA.dt * model.predict(start))
    fresh, species = SMALL.record(1)
    assert model.score(DATA) > 0.1
    assert model.score(fresh, species=species) > 0.1 > model.score(fresh, species=1 - species)


def test_units_and_threads_do_not_matter(model):
    runs, box = [1e4 * DATA.runs[0]], 1e4 * DATA.box
    other = SpeciesLearner(n_jobs=2).fit(hetips.Trajectories(runs, 5e-5, DATA.agents, box=box))
    assert_array_equal(other.species_, model.species_)
    assert_allclose(other.kernels(1e4 * R) / 1e7, model.kernels(R), atol=0.01)


def test_one_species_stays_one():
    model = SpeciesLearner().fit(ALONE.but(**SIZE).record(0)[0])
    assert model.n_species_ == 1 and model.reach_ and not model.species_.any()


def test_a_few_nearly_equal_frames_are_too_little():
    data = SMALL.but(n_agents=30, n_frames=12, dt=0.001, sigma=0.0, substeps=2).record(0)[0]
    assert said(SpeciesLearner(n_species=2).fit(data), "too little data")


def test_noise_makes_neither_species_nor_forces():
    with pytest.warns(hetips.ReliabilityWarning, match="No forces"):
        model = SpeciesLearner().fit(FREE.but(**SIZE, sigma=(0.2, 0.5)).record(0)[0])
    assert (model.n_species_, model.reach_) == (1, 0) and not model.kernels(R).any()
    assert said(model, "tracking noise")


def test_species_that_are_only_speeds_are_called_so():
    swimmers = PAIR.but(**SIZE, pull=cored([[0, 0], [0, 0]]), order=2, speeds=(0.5, 1.5), dt=0.1)
    data, species = swimmers.record(0)
    model = SpeciesLearner(order=2).fit(data)
    assert match(model.species_, species)[0] == 1 and said(model, "differ only in speed")


def test_short_tracks_inform_the_kernels_and_are_not_guessed():
    data, species = broken(DATA, SPECIES, np.random.default_rng(0), length=10)
    model = SpeciesLearner().fit(data)
    sure = model.species_ >= 0
    assert 0.3 < sure.mean() < 0.9 and said(model, "cannot be told")
    assert np.mean(model.species_[sure] == species[sure]) > 0.96
    assert_allclose(model.kernels([0.75])[0], [[0.3, 1.0], [-1.0, -0.3]], atol=0.25)


def test_a_few_known_labels_name_the_rest():
    known = {DATA.agents[np.argmax(a == SPECIES)]: name for a, name in enumerate(["wolf", "deer"])}
    model = SpeciesLearner(species=known).fit(DATA)
    assert model.species_names_ == ["deer", "wolf"]
    assert_array_equal(model.species_, 1 - SPECIES)


def test_what_is_given_is_kept_even_if_wrong():
    wrong = np.arange(50) % 3
    model = SpeciesLearner(species=wrong, reach=1.0).fit(DATA)
    assert_array_equal(model.species_, wrong)
    assert model.reach_ == 1.0
    assert SpeciesLearner(n_species=1).fit(DATA).n_species_ == 1
    model = SpeciesLearner(n_species=3).fit(DATA)
    assert model.n_species_ == 3 and said(model, "do not ask for as many")


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "X",
    [
        np.tile(np.arange(8.0).reshape(4, 2), (6, 1, 1)),
        np.random.default_rng(0).normal(size=(3, 2, 2)),
        np.random.default_rng(0).normal(size=(20, 3, 5, 2)),
    ],
    ids=["still", "two agents", "many short runs"],
)
def test_next_to_no_data_gives_a_finite_answer(X, order):
    model = SpeciesLearner(order=order).fit(X, dt=1)
    assert model.n_species_ == 1 and np.isfinite(model.kernels(R) + model.kernel_se(R)).all()


@pytest.mark.parametrize(
    ("parameters", "X", "message"),
    [
        ({"order": 3}, DATA, "order must be"),
        ({"n_species": 0}, DATA, "positive integer"),
        ({"n_species": 1, "species": SPECIES}, DATA, "from 2 to 2"),
        ({"species": [0, 1]}, DATA, "2 labels for 50 agents"),
        ({"species": {"nobody": 1}}, DATA, "no agent"),
        ({"species": "kind"}, DATA, "species_column"),
        ({"species": np.arange(50)}, DATA, "name 50 species"),
        ({"reach": -1}, DATA, "positive"),
        ({"reach": 4}, DATA, "half the periodic box"),
        ({"order": 2}, DATA.runs[0][:2], "3 consecutive frames"),
        ({}, np.zeros((5, 3, 4)), "1 to 3 coordinates"),
        ({}, np.zeros((5, 3, 2)), "No two agents"),
    ],
)
def test_bad_input_is_named(parameters, X, message):
    with pytest.raises(InputError, match=message):
        SpeciesLearner(**parameters).fit(X, dt=DATA.dt)


def test_a_saved_model_comes_back_whole(model, tmp_path):
    with pytest.raises(NotFittedError):
        clone(model).save(tmp_path / "model.npz")
    model.save(tmp_path / "model.npz")
    loaded = hetips.load(tmp_path / "model.npz")
    assert (loaded.get_params(), loaded.diagnostics_) == (model.get_params(), model.diagnostics_)
    assert_equal(loaded.kernel_se(R), model.kernel_se(R))
    assert_equal(loaded.predict(DATA.runs[0][:2]), model.predict(DATA.runs[0][:2]))


def test_the_first_saved_crowd_still_opens():
    expected = json.loads((FIXTURES / "species_v2_predictions.json").read_text())
    model = hetips.load(FIXTURES / "species_v2.npz")
    predicted = model.predict(expected["positions"], expected["velocities"])
    assert_allclose(predicted, expected["accelerations"], atol=1e-5)
    assert_allclose(model.alignment_se([0.7]), expected["alignment_se"])
    assert (model.species_.tolist(), model.species_names_) == (expected["species"], ["fox", "hen"])


def test_the_command_writes_every_file_and_keeps_text_as_text(tmp_path, capsys):
    frame, agent = np.indices(DATA.runs[0].shape[:2]).reshape(2, -1)
    table = pd.DataFrame({"frame": frame, "id": agent})
    table[["x", "y"]] = DATA.runs[0].reshape(-1, 2)
    table["kind"] = np.where(agent < 10, np.array(["<b>$", "=1+1"])[SPECIES[agent]], "")
    table.to_csv(tmp_path / "crowd.csv", index=False)
    flags = ["--dt", "0.05", "--box", str(DATA.box[0]), "--species-column", "kind"]
    assert cli.main(["species", str(tmp_path / "crowd.csv"), "--out", str(tmp_path), *flags]) == 0
    assert "Found 2 species" in capsys.readouterr().out

    species = pd.read_csv(tmp_path / "species.csv")
    assert_array_equal(species["species"], SPECIES[species["agent"]])
    assert set(species["name"]) == {"<b>$", "'=1+1"}
    chase = pd.read_csv(tmp_path / "kernels.csv").query("source == 1 and target == 0")
    model = hetips.load(tmp_path / "model.npz")
    assert_allclose(chase["value"], model.kernels(chase["distance"])[:, 0, 1], atol=1e-9)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [kind["n_agents"] for kind in summary["species"]] == [30, 20]
    assert summary["own_motion"] == []
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$" in page and "<b>" not in page


@pytest.mark.slow
def test_a_graph_fit_of_a_crowd_points_here():
    with pytest.warns(hetips.ReliabilityWarning, match="hetips species"):
        hetips.InteractionLearner().fit(SMALL.but(n_agents=60, n_frames=60).record(0)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["10 steps to a frame", "Charges", "Flocks that differ in alignment"]
)
def test_benchmark_cases(name):
    row = run_case(name, seed=1)[1]
    assert row["found"] and row["right"] >= 0.99 and row["error"] < 0.2


@pytest.mark.slow
def test_the_rare_are_not_taken_for_the_common_on_short_tracks():
    data, species = PAIR.but(shares=(0.92, 0.08), n_frames=100).record(0)
    data, species = broken(data, species, np.random.default_rng(0), length=40)
    assert np.mean(SpeciesLearner(n_jobs=1).fit(data).species_[species == 1] == 0) < 0.15


@pytest.mark.slow
def test_species_that_differ_only_in_their_drift_are_told_apart():
    data, species = LANES.record(0)
    model = SpeciesLearner(n_jobs=1).fit(data)
    assert model.n_species_ == 2 and match(model.species_, species)[0] > 0.95


@pytest.mark.slow
def test_species_that_long_steps_may_have_made_are_doubted():
    model = run_case("One species, inertia", seed=100)[0]
    assert model.n_species_ == 1 or said(model, "may be one kind of agent")


@pytest.mark.slow
def test_a_species_of_four_agents_in_200_is_found():
    row = run_case("A species of 2%", seed=1)[1]
    assert row["found"] and row["right"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 100002])
def test_errors_that_repeat_in_a_jammed_crowd_make_no_species(seed):
    model, row = run_case("One species that jams, no noise", seed)
    # The errors last in all agents, or in those that have yet to come to rest.
    assert row["found"] and {"approximate", "hidden"} & set(model.diagnostics_.causes)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "order"), [("trackpy_linked.csv", 1), ("fish100.npy", 2)])
def test_recordings_of_one_kind_give_one_species(name, order):
    if not (FILMS / name).exists():
        pytest.skip(f"needs the public recording {name}")
    data = hetips.read_observations(FILMS / name, dt=1)
    assert SpeciesLearner(order=order).fit(data).n_species_ == 1
