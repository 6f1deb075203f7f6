"""The check passes what another machine would change, and fails what a mistake would."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import yaml

from hetips.core import three_stage
from hetips.core.refinement import Refinement
from hetips.core.simulation import simulate
from reproduction.experiments import sweep, trials
from reproduction.figures import drawn, extra_phase_transition, save_figure
from reproduction.files import write_csv
from reproduction.regression.drawings import compare_outlines, outline
from reproduction.regression.numbers import compare_numbers, compare_slice
from reproduction.regression.quick import check_quick, sliced
from reproduction.regression.reference import Results, accept, check, conclude, update_summary
from tests.paths import ROOT

FIGURE, TABLE = "fig4_predator_prey", "table3_predator_prey"
CURVES, HEAT_MAP = "fig8_complete_graph", "extra_phase_transition"
CONFIG = yaml.safe_load((ROOT / "config/config.yaml").read_text("utf-8"))
LISTED = yaml.safe_load((ROOT / "workflow/report/catalogue.yaml").read_text("utf-8"))


@pytest.fixture
def results(reference, tmp_path):
    """The committed results, cut down to Figure 4 and Table 3, beside their reference."""
    cut = only(tmp_path, tmp_path / "reference", FIGURE, TABLE)
    shutil.copytree(reference, tmp_path, dirs_exist_ok=True)
    accept(cut)
    return cut


def only(folder, reference, *names):
    figures, tables = (
        {name: {"module": name} | entry for name, entry in LISTED[kind].items() if name in names}
        for kind in ("figures", "tables")
    )
    inputs = (path for entry in (figures | tables).values() for path in entry["inputs"])
    return Results(folder, reference, figures, tables, [p for p in inputs if p != "claims.csv"])


def settings_of(name):
    if name in CONFIG["sweeps"]:
        return CONFIG | CONFIG["defaults"] | {"viscosity": [1e-4]} | CONFIG["sweeps"][name]
    return CONFIG | CONFIG["defaults"] | CONFIG[name]


def quick_complaints(results):
    """From the slice of the predator-prey experiment, at the paper's sizes."""
    experiments = {"predator_prey": settings_of("predator_prey")}
    return "\n".join(check_quick(replace(results, folder=results.folder / "q"), experiments, {}))


def scale_noise(monkeypatch, name, factor):
    def noisier(*arguments, **options):
        return simulate(*arguments, **options | {name: factor * options[name]})

    monkeypatch.setattr(trials, "simulate", noisier)


@pytest.mark.slow
def test_rounding_passes_even_below_the_recovery_threshold(results, monkeypatch):
    settings = settings_of("convergence_m") | {"n_runs": [12, 16, 64], "repeats": 2}
    before = sweep.run_share("convergence_m", settings)

    def rounded(*arguments, **options):
        runs = simulate(*arguments, **options)
        return runs * np.random.default_rng(0).normal(1, 1e-14, runs.shape)

    monkeypatch.setattr(trials, "simulate", rounded)
    after = sweep.run_share("convergence_m", settings)
    assert not before["z_error"].equals(after["z_error"])
    assert compare_numbers(before, after) == []
    assert quick_complaints(results) == ""


@pytest.mark.slow
@pytest.mark.parametrize("noise", ["sigma", "observation_noise"])
def test_noise_that_is_half_again_too_large_fails_the_quick_check(results, noise, monkeypatch):
    scale_noise(monkeypatch, noise, 1.5)
    assert f"{TABLE}: data/predator_prey.csv: " in quick_complaints(results)
    assert {path.stem for path in (results.folder / "q/check").iterdir()} == {FIGURE, TABLE}


def test_a_slice_of_a_sweep_has_the_rows_of_the_whole_unless_the_noise_is_off(
    reference, monkeypatch
):
    whole = pd.read_csv(reference / "data/convergence_m.csv")
    settings = sliced(settings_of("convergence_m"))
    assert compare_slice(whole, part := sweep.run_share("convergence_m", settings)) == []
    assert "no trial" in compare_slice(whole, part.assign(viscosity=1.5e-4))[0]
    scale_noise(monkeypatch, "sigma", 1.5)
    complaints = compare_slice(whole, sweep.run_share("convergence_m", settings))
    assert complaints[0].startswith("z_error moved in 2 of 2 rows")


@pytest.mark.slow
def test_a_skipped_refinement_fails(results, monkeypatch):
    monkeypatch.setattr(three_stage, "refine", lambda _, start, *a, **k: Refinement(start, 0, True))
    complaints = quick_complaints(results)
    assert ": final_graph_error moved" in complaints
    assert ": graph_error moved" not in complaints


def test_a_moved_number_fails_the_whole_check_under_its_table(results):
    fits = pd.read_csv(path := results.folder / "data/predator_prey.csv")
    fits.loc[30, "z_error"] *= 1.5
    write_csv(path, fits)
    (complaint,) = check(results)
    assert complaint.startswith(f"{TABLE}: data/predator_prey.csv: z_error moved in 1 of")


def test_a_run_in_another_directory_is_held_to_the_projects_reference(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    params = SimpleNamespace(root=str(ROOT), figures={}, tables={}, data=[])
    assert Results.of("results", params).reference == ROOT / "results/reference"
    (tmp_path / "results/reference").mkdir(parents=True)
    assert Results.of("results", params).reference.resolve() == tmp_path / "results/reference"


@pytest.mark.parametrize(
    "part", ["panel 1 x tick", "panel 1 y tick", "legend", "colour bar 1 y tick"]
)
def test_both_checks_name_a_mistake_in_the_heat_map(reference, tmp_path, part, monkeypatch):
    shutil.copytree(reference, tmp_path, dirs_exist_ok=True)
    results, draw = only(tmp_path, reference, HEAT_MAP), extra_phase_transition.draw

    def draw_wrongly(trials):
        figure = draw(trials)
        if part == "legend":
            figure.legends[0].texts[0].set_text("Something else")
        else:
            ax = figure.axes["bar" in part]
            reverse(ax.xaxis if "x tick" in part else ax.yaxis)
        return figure

    monkeypatch.setattr(extra_phase_transition, "draw", draw_wrongly)
    for run_check in (lambda: check(results), lambda: check_quick(results, {}, {})):
        complaints = run_check()
        (complaint,) = (text for text in complaints if text.startswith(HEAT_MAP))
        assert part in complaint
        (tmp_path / "check" / f"{HEAT_MAP}.png").unlink()  # Each leaves a picture.
        with pytest.raises(SystemExit, match=part):
            conclude(complaints, results, "All")


def swap_words(legend):
    first, second, *_ = legend.texts
    words = first.get_text()
    first.set_text(second.get_text())
    second.set_text(words)


def reverse(axis):
    axis.set_ticks(axis.get_ticklocs(), [label.get_text() for label in axis.get_ticklabels()][::-1])


def mesh(figure):
    return figure.axes[0].collections[0]


# A figure, a mistake in its drawing, and the part that the check must name.
FAULTS = {
    "swapped axes": (
        CURVES,
        lambda f: (x := f.axes[0].lines[0]).set_data(*x.get_data()[::-1]),
        "series",
    ),
    "empty panel": (CURVES, lambda f: f.axes[0].clear(), "panel 1 series"),
    "out of view": (CURVES, lambda f: f.axes[0].set_xlim(1e6, 1e7), "panel 1 x axis"),
    "scale": (CURVES, lambda f: f.axes[0].set_yscale("linear"), "panel 1 y axis"),
    "hidden curve": (CURVES, lambda f: f.axes[0].lines[1].set_visible(False), "panel 1 series"),
    "lost band": (CURVES, lambda f: f.axes[0].collections[0].remove(), "panel 1 series"),
    "curve's colour": (CURVES, lambda f: f.axes[0].lines[0].set_color("C1"), "panel 1 look"),
    "tick format": (CURVES, lambda f: f.axes[1].yaxis.set_major_formatter("{x:.0%}"), "y tick"),
    "legend's words": (CURVES, lambda f: swap_words(f.axes[0].get_legend()), "panel 1 legend"),
    "legend's sample": (
        CURVES,
        lambda f: f.axes[0].get_legend().legend_handles[0].set_color("C1"),
        "panel 1 legend",
    ),
    "hidden legend": (HEAT_MAP, lambda f: f.legends[0].set_visible(False), "legend"),
    "subfigure's legend": (FIGURE, lambda f: swap_words(f.subfigs[1].legends[0]), "legend"),
    "reversed colours": (HEAT_MAP, lambda f: mesh(f).set_cmap("cividis_r"), "panel 1 look"),
    "colours' range": (HEAT_MAP, lambda f: mesh(f).set_clim(0, 2), "panel 1 look"),
    "bar's label": (HEAT_MAP, lambda f: f.axes[1].set_ylabel("Failures"), "colour bar 1 y axis"),
    "lost bar": (HEAT_MAP, lambda f: mesh(f).colorbar.remove(), "colour bar 1"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_drawing_is_noticed(reference, fault):
    name, damage, part = FAULTS[fault]
    recorded = json.loads((reference / "outlines" / f"{name}.json").read_text())
    with drawn(name, [reference / path for path in LISTED["figures"][name]["inputs"]]) as figure:
        assert compare_outlines(recorded, outline(figure)) == []
        damage(figure)
        assert any(part in change for change in compare_outlines(recorded, outline(figure)))


@pytest.mark.slow
def test_another_font_passes_and_a_blank_picture_fails(results, monkeypatch):
    picture, use = results.folder / results.picture(FIGURE), matplotlib.style.context
    font = {"font.family": "DejaVu Sans", "mathtext.fontset": "dejavusans"}
    monkeypatch.setattr(matplotlib.style, "context", lambda styles: use([*styles, font]))
    inputs = [results.folder / path for path in results.figures[FIGURE]["inputs"]]
    save_figure(FIGURE, inputs, picture.with_suffix(".pdf"), picture)
    assert picture.read_bytes() != (results.reference / results.picture(FIGURE)).read_bytes()
    assert check(results) == []
    matplotlib.image.imsave(picture, np.ones((50, 50, 3)))
    assert check(results) == [f"{FIGURE}: the picture has lost or gained a colour"]


def test_a_changed_verdict_or_finding_fails(results):
    claims = pd.read_csv(results.folder / "claims.csv")
    claims.loc[claims["id"] == "epsilon_0_value", "verdict"] = "differs"
    claims.loc[claims["id"] == "epsilon_0_formula", "finding"] = "contradicts"
    write_csv(results.folder / "claims.csv", claims)
    assert check(results) == [
        "claim epsilon_0_value: reproduced became differs",
        "claim epsilon_0_formula: misprint became contradicts",
    ]


def test_chaotic_trials_may_stray_but_not_all_together():
    old = pd.DataFrame({"n_runs": [8] * 8 + [64] * 2, "settled": [False] * 8 + [True] * 2})
    old.insert(1, "repeat", [*range(8), 0, 1])
    old = old.assign(exact=old["settled"], z_error=1.0, cpu_seconds=1.0)
    assert compare_numbers(old, old.assign(z_error=[9] + [1.5] * 7 + [1, 1], cpu_seconds=9)) == []
    for errors in ([3] * 8 + [1, 1], [1] * 9 + [1.05], [1] * 9 + [np.nan]):
        (complaint,) = compare_numbers(old, old.assign(z_error=errors))
        assert complaint.startswith("z_error moved")
    assert compare_numbers(old, old[1:]) == ["10 rows became 9"]
    assert "z_error" in compare_numbers(old, old.drop(columns="z_error"))[0]


def test_the_readme_gives_the_findings_and_run_time_of_the_reference(
    pytestconfig, reference, tmp_path
):
    readme, copy = (pytestconfig.rootpath / "README.md").read_text("utf-8"), tmp_path / "README.md"
    assert "| Figure 5 |" in readme
    copy.write_text(readme.replace("| Figure 5 |", "stale"), "utf-8")
    update_summary(copy, reference)
    assert copy.read_text("utf-8") == readme
