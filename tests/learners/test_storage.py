"""A saved model comes back whole, and a file that cannot be trusted is refused."""

import json
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import hetips
from hetips import BSplineBasis, FourierBasis, FunctionBasis, InteractionLearner, Trajectories
from hetips.core.examples import fourier_system
from hetips.core.support.exceptions import InputError
from tests.paths import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STARTS = np.random.default_rng(0).uniform(0, 2, (60, 4, 2))
RUNS = hetips.simulate(fourier_system(4, n_functions=3, n_types=2), STARTS, 2, 0.01, sigma=0.005)
SINES = [lambda r, k=k: np.sin(2 * np.pi * k * r) for k in (1, 2, 3)]


def plain(value):
    if not is_dataclass(value) or not fields(value):
        return value
    return {field.name: plain(getattr(value, field.name)) for field in fields(value)}


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "model.npz"
    path.write_bytes((FIXTURES / "model_v1.npz").read_bytes())
    return path


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"basis": FourierBasis(3), "method": "three_stage", "n_types": np.int64(2)},
        {"basis": BSplineBasis(8, (0, 3), degree=2), "graph": 1 - np.eye(4), "n_types": 2},
    ],
)
def test_everything_survives_a_round_trip(tmp_path, parameters):
    data = Trajectories(list(RUNS), 0.01, ["Zoë", "007", "=1", ""], box=np.array([9.0, 9.0]))
    model = InteractionLearner(progress=lambda *_: None, **parameters).fit(data)
    model.save(tmp_path / "model")
    loaded = hetips.load(tmp_path / "model")
    assert_equal(plain(loaded.result_), plain(model.result_))
    assert_equal(loaded.predict(STARTS), model.predict(STARTS))
    assert_allclose(clone(loaded).fit(data).graph_, model.graph_)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_version_1_still_opens():
    expected = json.loads((FIXTURES / "model_v1_predictions.json").read_text())
    model = hetips.load(FIXTURES / "model_v1.npz")
    assert_allclose(model.predict(expected["positions"]), expected["velocities"], atol=1e-10)


def test_a_version_1_model_is_of_first_order_with_no_own_motion():
    model = hetips.load(FIXTURES / "model_v1.npz")
    assert (model.order, model.own_motion) == (1, False)
    assert not model.own_drift(np.ones((10, 2))).any()


@pytest.mark.parametrize("name", ["inertia", "followers"])
def test_version_2_models_of_second_order_still_open(name):
    expected = json.loads((FIXTURES / "model_v2_predictions.json").read_text())[name]
    model = hetips.load(FIXTURES / f"model_v2_{name}.npz")
    found = model.predict(expected["positions"], expected["velocities"])
    assert_allclose(found, expected["accelerations"], atol=1e-10)


@pytest.mark.parametrize("name", ["shared", "followers", "power"])
def test_version_3_still_opens(name):
    expected = json.loads((FIXTURES / "model_v3_predictions.json").read_text())[name]
    model = hetips.load(FIXTURES / f"model_v3_{name}.npz")
    found = model.predict(expected["positions"], expected["velocities"])
    assert_allclose(found, expected["rates"], rtol=1e-9, atol=1e-14)
    assert model.diagnostics_.shared_share == expected["shared_share"]
    assert (model.result_.stimulus is not None) == (name == "shared")


def test_version_4_still_opens():
    expected = json.loads((FIXTURES / "model_v4_predictions.json").read_text())
    model = hetips.load(FIXTURES / "model_v4.npz")
    assert_allclose(model.predict(expected.pop("positions")), expected.pop("rates"), rtol=1e-9)
    assert_equal({name: getattr(model.diagnostics_, name) for name in expected}, expected)


@pytest.mark.parametrize("name", ["followers", "crowd"])
def test_version_5_still_opens(name):
    expected = json.loads((FIXTURES / "model_v5_predictions.json").read_text())[name]
    model = hetips.load(FIXTURES / f"model_v5_{name}.npz")
    found = model.predict(expected["positions"], expected["velocities"])
    assert_allclose(found, expected["rates"], rtol=1e-5, atol=1e-7)
    assert (model.result_.stimulus is not None) == (name == "crowd")


def test_old_followers_heed_only_those_ahead_even_when_saved_again(tmp_path):
    old = hetips.load(FIXTURES / "model_v2_followers.npz")
    old.save(tmp_path / "again.npz")
    expected = json.loads((FIXTURES / "model_v2_predictions.json").read_text())["followers"]
    state = expected["positions"], -np.array(expected["velocities"])
    assert_allclose(hetips.load(tmp_path / "again.npz").predict(*state), old.own_drift(*state))


def test_functions_must_be_given_back(tmp_path):
    path = tmp_path / "model.npz"
    model = InteractionLearner(FunctionBasis(SINES), n_types=2).fit(RUNS, dt=0.01)
    model.save(path)
    assert_equal(hetips.load(path, FunctionBasis(SINES)).predict(STARTS), model.predict(STARTS))
    with pytest.raises(InputError, match="Pass them again"):
        hetips.load(path)
    for wrong in (SINES[::-1], SINES[:2]):
        with pytest.raises(InputError, match="differ"):
            hetips.load(path, FunctionBasis(wrong))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 6}, "newer.*Upgrade"),
        ({"description": "{}"}, "damaged"),
        ({"strength": np.ones(3)}, "damaged"),
        ({"graph": np.array([print])}, "damaged"),
    ],
)
def test_newer_and_altered_files(saved, change, message):
    with np.load(saved) as archive:
        arrays = dict(archive)
    np.savez(saved, **arrays | change)
    with pytest.raises(InputError, match=message):
        hetips.load(saved)


def test_damage_is_refused_unless_it_is_harmless(saved):
    whole, expected = saved.read_bytes(), plain(hetips.load(saved).result_)
    for place in range(0, len(whole), 37):
        flipped = whole[:place] + bytes([whole[place] ^ 255]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            saved.write_bytes(content)
            try:
                assert_equal(plain(hetips.load(saved).result_), expected)
            except ValueError as error:
                assert "damaged" in str(error)


def test_an_unfitted_model_does_not_overwrite_a_file(saved):
    with pytest.raises(NotFittedError):
        InteractionLearner().save(saved)
    assert hetips.load(saved).n_types_ > 0


def test_a_loaded_model_has_no_stages():
    model = hetips.load(FIXTURES / "model_v1.npz")
    assert model.stages_ is None and model.whitening_ is None
