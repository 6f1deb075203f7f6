"""The workflow as a user runs it."""

import base64
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
from identical import assert_identical_data

from hetips.cli import main

pytestmark = pytest.mark.slow

PAPER_FIGURES = """fig1_assignment fig2_separability fig3_trajectories fig4_predator_prey
fig5_convergence_m fig6_convergence_n fig7_sample_size fig8_complete_graph"""
TABLES = "table1_notation table2_complexity table3_predator_prey"
SWEEP = dict(
    graphs=["sparse"], methods=["three_stage"], n_agents=[5, 7], n_runs=[40], n_steps=1, repeats=2
)


def test_the_quick_run_makes_every_promised_file_and_only_in_its_own_folder(finished):
    names = [f"figures/{name}.{kind}" for name in PAPER_FIGURES.split() for kind in ("pdf", "png")]
    names += [f"tables/{name}.{kind}" for name in TABLES.split() for kind in ("csv", "md", "tex")]
    for name in (*names, "claims.csv", "appendix.pdf"):
        assert (finished.results / name).stat().st_size > 100
    assert [path.name for path in finished.results.parent.iterdir()] == ["quick"]
    claims = pd.read_csv(finished.results / "claims.csv")
    columns = "id where claim paper ours criterion verdict note spread finding tested low high"
    assert " ".join(claims.columns) == f"{columns} origin"
    assert not claims["tested"].str.contains("{", regex=False).any()
    assert claims["id"].is_unique
    assert set(claims["verdict"]) == {"reproduced", "differs"}


def test_an_edit_reruns_what_depends_on_it_and_nothing_else(project):
    assert not project.stale()
    project.edit("workflow/reproduction/figures/fig7_sample_size.py", "Phase diagram", "Phases")
    redrawn = {f"figures/fig7_sample_size.{kind}" for kind in ("pdf", "png")}
    assert project.stale() == {*redrawn, "appendix.pdf", "provenance.json"}
    after_setting = project.stale({"sample_size": {"repeats": 1}})
    assert {path for path in after_setting if path.startswith("data/")} == {"data/sample_size.csv"}
    project.edit("src/hetips/core/als.py", "import numpy", "\nimport numpy")
    assert {f"data/{path.name}" for path in (project.results / "data").iterdir()} <= project.stale()


@pytest.mark.parametrize(
    ("path", "data"),
    [
        ("requirements.txt", "*"),
        ("workflow/scripts/run_experiment.py", "predator_prey*"),
        ("src/hetips/learners/interaction.py", "comparison_*"),
    ],
)
def test_pins_scripts_and_indirect_imports_rerun_their_rules(project, path, data):
    with open(project.root / path, "a") as file:
        file.write("# An edit.\n")
    stale = project.stale()
    expected = {f"data/{file.name}" for file in (project.results / "data").glob(data)}
    assert expected
    assert {*expected, "claims.csv", "appendix.pdf"} <= stale
    assert ("data/convergence_m.csv" in stale) == (data == "*")


def test_a_new_module_counts_as_soon_as_it_is_imported(project):
    helper = project.root / "src/hetips/helper.py"
    helper.write_text("")
    assert not project.stale()
    figure = "workflow/reproduction/figures/fig3_trajectories.py"
    project.edit(figure, "    times, handles", "    import hetips.helper as _\n    times, handles")
    project.run("results/quick/figures/fig3_trajectories.png")
    helper.write_text("# An edit.")
    assert "figures/fig3_trajectories.png" in project.stale()


@pytest.mark.parametrize("option", ["--directory", "--snakefile"])
def test_the_workflow_runs_in_another_directory(fresh, tmp_path, option):
    (elsewhere := tmp_path / "some where").mkdir()
    table = "results/quick/tables/table1_notation.md"
    if option == "--directory":
        fresh.run(table, option, elsewhere)
    else:
        fresh.run(table, option, fresh.root / "Snakefile", cwd=elsewhere)
    assert (elsewhere / table).exists() and not fresh.results.exists()


def test_the_appendix_is_built_in_another_directory(project, tmp_path):
    """The numbers are moved there, so that only the last rules have to run."""
    results = shutil.move(project.results, tmp_path / "some where" / "results" / "quick")
    (results / "appendix.pdf").unlink()
    project.run("--directory", results.parents[1])
    assert (results / "appendix.pdf").exists() and not project.results.exists()


def test_a_working_directory_may_have_a_config_of_its_own(fresh, tmp_path):
    (tmp_path / "work" / "config").mkdir(parents=True)
    (tmp_path / "work" / "config" / "config.yaml").write_text("sead: 1")
    assert "'sead' was unexpected" in fresh.run("-n", "--directory", "work", fails=True)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_appendix_opens_with_one_page_of_findings_and_stands_alone(project, reference):
    shutil.copyfile(reference / "findings.json", project.results / "findings.json")
    project.run("--forcerun", "write_appendix")
    text = subprocess.check_output(["pdftotext", project.results / "appendix.pdf", "-"], text=True)
    first, second, *rest = (" ".join(page.split()) for page in text.split("\f"))
    for words in ("snakemake --cores all", "changed settings", "Conclusion", "of our own"):
        assert words in first
    assert second.startswith("Contents") and "The model" in second
    for words in ("write_findings", "sharp_transition", "arXiv:2402.08412", "MIT License"):
        assert words in " ".join([second, *rest])
    for path in (project.results / "figures").glob("*.pdf"):
        assert f"figures/{path.stem}: rule draw_figure" in " ".join(rest)


def test_the_graph_in_the_appendix_is_snakemakes_own(fresh):
    with open(fresh.root / "Snakefile", "a") as file:
        file.write('\nPath("graph.json").write_text(__import__("json").dumps(RULE_GRAPH))\n')
    dot = fresh.run("write_appendix", "--rulegraph")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    true = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}
    needs = json.loads((fresh.root / "graph.json").read_text())

    def before(rule):
        return {found for other in needs[rule] for found in (other, *before(other))}

    assert {(other, rule) for rule in needs for other in needs[rule]} <= true
    assert all(other in before(rule) for other, rule in true)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"sead": 1}, "'sead' was unexpected"),
        ({"predator_prey": {"n_run": 5}}, "config.predator_prey: Additional properties"),
        ({"sweeps": {"convergence_m": {"repeats": 0}}}, "config.sweeps.convergence_m.repeats"),
        ({"sweeps": {"mine": SWEEP | {"graphs": ["ring"]}}}, "add ['ring'] to floors"),
        ({"sweeps": {"bounds": SWEEP}}, "already has the name"),
    ],
)
def test_a_mistake_in_the_config_is_named(fresh, config, message):
    assert message in fresh.run("--dry-run", config=config, fails=True)


def test_a_killed_run_resumes_on_one_core_to_the_numbers_of_two(fresh, finished):
    """One sweep is also split over more jobs, which must not change it either."""
    config, names = (
        {"sweeps": {"convergence_m": {"jobs": 2}}},
        ["assignment.csv", "convergence_m.csv"],
    )
    targets = [f"results/quick/data/{name}" for name in names]
    first = fresh.start(*targets, "--cores", "1", config=config)
    try:
        while not any(fresh.results.glob("data/[!.]*")):
            assert first.poll() is None, first.stdout.read()
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGSTOP)
        assert "Another run" in fresh.run(*targets, config=config, fails=True)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()
    assert [path.name for path in fresh.results.glob("data/[!.]*")] == names[:1]
    fresh.run(*targets, "--cores", "1", config=config)
    assert_identical_data(finished.results, fresh.results, names)


def test_a_sweep_and_a_recording_can_be_added_by_config_alone(project):
    assert main(["simulate", "predator-prey", "--out", str(project.root / "tracks.csv")]) == 0
    fit = {"files": ["tracks.csv"], "fit": {"n_types": 4}}
    config = {"sweeps": {"mine": SWEEP}, "fits": {"chase": fit}}
    made = "figures/extra_sweep_mine.pdf", "fits/chase/edges.csv"
    assert {*made, "appendix.pdf"} <= project.stale(config)
    project.run(*(f"results/quick/{path}" for path in made), config=config)
    trials = pd.read_csv(project.results / "data" / "mine.csv")
    assert trials["n_agents"].tolist() == [5, 5, 7, 7]
    assert trials["z_error"].max() < 0.1
    assert (project.results / "figures" / "extra_sweep_mine.pdf").exists()
    assert pd.read_csv(project.results / "fits" / "chase" / "edges.csv")["type"].nunique() == 4


def test_the_report_holds_every_figure_with_its_caption(project):
    project.run("--report", "report.html")
    page = (project.root / "report.html").read_text()
    for picture in (project.results / "figures").glob("*.png"):
        assert base64.b64encode(picture.read_bytes()).decode() in page
    assert "Known complete graphs with Q = 2" in re.sub(r"(\\n|\s)+", " ", page)


def test_the_provenance_names_what_ran(finished):
    provenance = json.loads((finished.results / "provenance.json").read_text())
    assert f"pandas {pd.__version__}" in provenance["Software"]
    assert f"{len(list((finished.results / 'timings').iterdir()))} jobs" in provenance["Run time"]
