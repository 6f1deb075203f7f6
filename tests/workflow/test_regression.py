"""The check passes what another machine would change, and fails what a mistake would."""

import json
import shutil

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import yaml

from hetips.core import three_stage
from hetips.core.refinement import Refinement
from hetips.core.simulation import simulate
from reproduction.experiments import predator_prey, sweep, trials
from reproduction.figures import drawn, save_figure
from reproduction.files import write_csv
from reproduction.regression.drawings import compare_outlines, outline
from reproduction.regression.numbers import compare_numbers
from reproduction.regression.reference import Results, accept, check, update_summary

FIGURE, TABLE = "fig4_predator_prey", "table3_predator_prey"


@pytest.fixture
def config(finished):
    return yaml.safe_load((finished.root / "config" / "config.yaml").read_text())


@pytest.fixture
def results(finished, tmp_path):
    """The finished run, cut down to Figure 4 and Table 3."""
    listed = yaml.safe_load((finished.root / "workflow/report/catalogue.yaml").read_text())
    figures = {FIGURE: listed["figures"][FIGURE] | {"module": FIGURE}}
    tables = {TABLE: listed["tables"][TABLE] | {"module": TABLE}}
    data = [*figures[FIGURE]["inputs"], *tables[TABLE]["inputs"][:2]]
    folder = shutil.copytree(finished.results, tmp_path / "results")
    cut = Results(folder, folder / "reference", figures, tables, data)
    accept(cut)
    return cut


def rerun(results, config, **changes):
    settings = (
        config | config["defaults"] | config["predator_prey"] | {"repeats": 3, "test_runs": 5}
    )
    for name, frame in predator_prey.run(settings | {"variants": {}} | changes).items():
        if len(frame):  # The variants are not rerun.
            write_csv(results.folder / "data" / f"{name}.csv", frame)
    return "\n".join(check(results))


@pytest.mark.slow
def test_rounding_passes_even_below_the_recovery_threshold(results, config, monkeypatch):
    settings = config | config["defaults"] | config["sweeps"]["convergence_m"]
    settings |= {"n_runs": [12, 16, 64], "repeats": 2, "viscosity": [1e-4], "max_iter": 100}
    before = sweep.run_share("convergence_m", settings)

    def rounded(*arguments, **options):
        runs = simulate(*arguments, **options)
        return runs * np.random.default_rng(0).normal(1, 1e-14, runs.shape)

    monkeypatch.setattr(trials, "simulate", rounded)
    after = sweep.run_share("convergence_m", settings)
    assert not before["z_error"].equals(after["z_error"])
    assert compare_numbers(before, after) == []
    assert rerun(results, config) == ""


@pytest.mark.slow
def test_doubled_noise_fails(results, config):
    complaints = rerun(results, config, viscosity=2 * config["predator_prey"]["viscosity"])
    assert f"{TABLE}: data/predator_prey.csv: z_error moved" in complaints
    assert {path.stem for path in (results.folder / "check").iterdir()} == {FIGURE, TABLE}


@pytest.mark.slow
def test_a_skipped_refinement_fails(results, config, monkeypatch):
    monkeypatch.setattr(three_stage, "refine", lambda _, start, *a, **k: Refinement(start, 0, True))
    complaints = rerun(results, config)
    assert ": final_graph_error moved" in complaints
    assert ": graph_error moved" not in complaints


@pytest.mark.slow
def test_a_dropped_curve_fails_the_command_and_leaves_a_picture(project):
    project.edit("workflow/reproduction/figures/fig8_complete_graph.py", ', "kernel_error"', "")
    output = project.run("check", fails=True)
    assert "fig8_complete_graph: panel 1 series 'Kernel' is lost" in output
    assert [path.name for path in (project.results / "check").iterdir()] == [
        "fig8_complete_graph.png"
    ]
    assert "fig5" not in (project.results / "logs" / "check.log").read_text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda ax: ax.lines[0].set_data(*ax.lines[0].get_data()[::-1]),
        lambda ax: ax.clear(),
        lambda ax: ax.set_xlim(1e6, 1e7),
        lambda ax: ax.set_yscale("linear"),
        lambda ax: ax.lines[1].set_visible(False),
        lambda ax: ax.collections[0].remove(),
    ],
    ids=["swapped axes", "empty panel", "out of view", "scale", "hidden curve", "lost band"],
)
def test_a_broken_drawing_is_noticed(reference, damage):
    recorded = json.loads((reference / "outlines" / "fig8_complete_graph.json").read_text())
    with drawn("fig8_complete_graph", [reference / "data" / "complete_graph.csv"]) as figure:
        assert compare_outlines(recorded, outline(figure)) == []
        damage(figure.axes[0])
        changes = compare_outlines(recorded, outline(figure))
    assert changes
    assert all(change.startswith("panel 1") for change in changes)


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


@pytest.mark.slow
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
