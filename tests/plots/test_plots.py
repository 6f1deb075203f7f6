"""The plots show the model's own numbers, on the axes that they are given."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import hetips
from hetips import plots
from hetips.plots.layout import circle
from tests.paths import FIXTURES


@pytest.fixture(scope="module")
def model():
    return hetips.load(FIXTURES / "model_v1.npz")


@pytest.fixture
def ax():
    return Figure().subplots()


def test_arrows_run_from_source_to_target(model, ax):
    assert plots.plot_network(model, ax=ax) is ax
    ax.figure.draw_without_rendering()
    places = np.array([label.xy for label in ax.texts])
    drawn = np.zeros_like(model.types_, dtype=bool)
    for arrow in ax.patches:
        tail, *_, head, _ = arrow.get_path().vertices
        source, target = (np.linalg.norm(places - end, axis=1).argmin() for end in (tail, head))
        drawn[target, source] = True
    assert_array_equal(drawn, model.graph_ > 0)


def test_the_matrix_matches_its_labels(model, ax):
    plots.plot_types(model, ax=ax)
    order = [model.agents_.index(label.get_text()) for label in ax.get_yticklabels()]
    assert_array_equal(ax.images[0].get_array(), model.types_[np.ix_(order, order)])


def test_kernels_stay_within_the_distances_seen(model, ax):
    plots.plot_kernels(model, ax=ax)
    for column, seen in enumerate(model.result_.distance_quantiles):
        r, values = ax.lines[column].get_data()
        assert seen[0] <= r.min() < r.max() <= seen[-1]
        assert_allclose(values, model.kernels(r)[:, column])


def test_motion_without_noise_lies_on_the_diagonal(model, ax):
    starts = np.random.default_rng(0).uniform(0, 4, (5, len(model.agents_), 2))
    runs = hetips.simulate(model.result_.system, starts, 10, 0.001)
    data = hetips.Trajectories(list(runs), 0.001, model.agents_, time_unit="s", length_unit="m")
    plots.plot_motion(model, data, ax=ax)
    predicted, observed = ax.collections[0].get_offsets().T
    assert_allclose(predicted, observed, atol=ax.get_xlim()[1] / 10)
    assert ax.get_xlabel() == "Predicted velocity (m/s)"


def test_the_evidence_marks_the_chosen_number(model, ax):
    plots.plot_evidence(model, ax=ax)
    assert list(ax.lines[-1].get_xdata()) == [model.n_types_]


def test_a_ring_is_drawn_as_a_ring():
    order = np.random.default_rng(0).permutation(16)
    linked = np.zeros((16, 16), dtype=bool)
    linked[order, np.roll(order, 1)] = True
    points = circle(linked, np.zeros(16, dtype=int))[order]
    assert_allclose(np.linalg.norm(np.diff(points, axis=0), axis=1), 2 * np.sin(np.pi / 16))


def test_tracks_break_at_gaps_and_at_the_walls_of_a_box(ax):
    run = np.arange(6.0)[:, None, None] + [[0, 0], [7.5, 0]]
    run[2, 0] = np.nan
    data = hetips.Trajectories([run % 10], 1, ["a", "b"], box=np.array([10.0, 10]), length_unit="m")
    assert plots.plot_tracks(data, ax=ax) is ax
    paths = [path[:, 0].tolist() for path in ax.collections[0].get_segments()]
    assert paths == [[0, 1], [3, 4, 5], [7.5, 8.5, 9.5], [0.5, 1.5, 2.5]]
    assert ax.get_xlabel() == "x (m)"


def test_a_crowd_is_drawn_from_a_bare_array_or_by_name():
    crowd = hetips.load(FIXTURES / "species_v2.npz")
    run = np.random.default_rng(0).random((3, len(crowd.agents_), 2))
    backwards = hetips.Trajectories([run[:, ::-1]], crowd.dt_, crowd.agents_[::-1])
    for data in (run, backwards):
        drawn = plots.plot_species(crowd, data, Figure().subplots()).collections[0].get_offsets()
        assert set(drawn[:, 0]) == set(run[-1, crowd.species_ == 0, 0])
        assert len(plots.plot_species_kernels(crowd, data, Figure().subplots()).axes) == 4
