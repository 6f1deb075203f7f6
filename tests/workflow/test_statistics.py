"""The statistics behind figures and claims, and the files that carry them."""

import os

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from hetips.core.examples import fourier_system
from hetips.core.sensing.measure import exploration_measure, whiten
from reproduction import statistics
from reproduction.experiments.isometry import sensing_matrices
from reproduction.figures import drawn
from reproduction.figures.marks import curve
from reproduction.figures.style import numbered
from reproduction.files import staged
from reproduction.provenance import run_time

CELLS = pd.DataFrame(
    [
        (n_agents, size, n_runs, repeat, n_runs >= n_agents + 2 * repeat)
        for n_agents in (2, 4, 8)
        for size in (2, 3)
        for n_runs in range(1, 10)
        for repeat in (0, 1)
    ],
    columns=["n_agents", "n_functions", "n_runs", "repeat", "exact"],
)


def test_a_power_law_is_fitted_through_the_means():
    trials = pd.DataFrame({"x": [1, 1, 4, 4], "y": [2, 4, 0, 48]})
    assert statistics.power_law(trials, "x", "y") == pytest.approx((1.5, 3))
    assert np.isnan(statistics.exponent(trials[:2], "x", "y"))


def test_an_onset_ignores_an_early_fluke():
    holds = pd.DataFrame([[True, False, True, True], [True] * 3 + [False]], columns=[1, 2, 4, 8])
    np.testing.assert_array_equal(statistics.onset(holds), [4, np.nan])


def test_a_crossing_is_interpolated_on_a_logarithmic_grid():
    means = pd.DataFrame([[0, 3, 1], [1, 1, 1], [0, 0, 3]], columns=[1, 4, 16])
    np.testing.assert_allclose(statistics.crossing(means, 2), [8, 1, np.nan])


def test_a_curve_is_the_mean_with_its_quantiles_and_refuses_a_logarithmic_axis():
    trials, ax = pd.DataFrame({"x": [1] * 11, "y": [*range(10), 65]}), Figure().subplots()
    curve(ax, trials, "x", "y", numbered(1))
    assert ax.lines[0].get_ydata() == [10]
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {1, 9}
    ax.set_yscale("log")
    with pytest.raises(ValueError, match="logarithms"):
        curve(ax, trials, "x", "y", numbered(1))


def test_sensing_matrices_measure_the_first_agents_drift():
    system, frames = fourier_system(5), np.random.default_rng(0).uniform(0, 2, (40, 5, 2))
    whitening = whiten(system.basis, exploration_measure(frames))
    rows = system.embedding[0, 1:] @ whitening.from_basis.T
    sensed = np.tensordot(sensing_matrices(system.basis, frames), rows)
    np.testing.assert_allclose(sensed, system.drift(frames)[:, 0].ravel(), atol=1e-6)


def test_a_cell_that_never_succeeds_is_kept_and_drawn(tmp_path):
    cells = statistics.necessary_runs(CELLS)
    np.testing.assert_array_equal(cells["necessary"], [3, 3, 5, 5, np.nan, np.nan])
    fit = statistics.regress(cells, "n_agents", "n_functions")
    assert fit.iloc[0].tolist() == pytest.approx([1, 0, 1, 1])
    CELLS.to_csv(tmp_path / "cells.csv")
    with drawn("fig7_sample_size", [tmp_path / "cells.csv"]) as figure:
        (crosses,) = (line for line in figure.axes[0].lines if "Never" in line.get_label())
    assert list(crosses.get_xdata()) == [10, 11]


def test_a_bound_that_applies_to_no_fit_leaves_an_empty_panel(reference, tmp_path):
    bounds = pd.read_csv(reference / "data" / "bounds.csv")
    bounds.assign(eta_error=np.nan, eta_bound=np.nan).to_csv(tmp_path / "bounds.csv")
    inputs = [tmp_path / "bounds.csv", reference / "data" / "isometry.csv"]
    with drawn("extra_bounds", inputs) as figure:
        figure.draw_without_rendering()
    assert [bool(ax.collections) for ax in figure.axes[:3]] == [True, False, True]


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "file") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_run_time_counts_overlaps_once_and_pauses_not_at_all(tmp_path):
    for end, seconds in ((110, 10), (115, 10), (108, 2), (905, 5)):
        (tmp_path / str(end)).write_text(f"s\tmax_rss\n{seconds}\t1\n")
        os.utime(tmp_path / str(end), (end, end))
    assert run_time(list(tmp_path.iterdir())) == "20 s (27 s summed over 4 jobs)"


@pytest.mark.parametrize(("overhead", "holds"), [(0, True), (100, False)])
def test_a_curve_that_bends_is_no_power_law(overhead, holds):
    trials = pd.DataFrame({"n": [4, 8, 16, 32, 64]}).eval(f"time = {overhead} + n**2")
    assert statistics.is_power_law(trials, "n", "time") == holds
