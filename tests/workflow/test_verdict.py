"""The written verdict: its numbers come from the run, and its words are held to the ledger."""

import json

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from reproduction.claims.findings import findings_page
from reproduction.claims.ledger import quantities
from reproduction.claims.verdict import StaleVerdict, fill_verdict
from reproduction.files import read_data
from reproduction.tables import build_table
from tests.paths import ROOT

REFERENCE = ROOT / "results" / "reference"
WRITTEN = yaml.safe_load((ROOT / "config/verdict.yaml").read_text("utf-8"))


@pytest.fixture(scope="module")
def measured():
    return quantities(read_data((REFERENCE / "data").iterdir()))


@pytest.fixture
def ledger():
    return pd.read_csv(REFERENCE / "claims.csv")


def row_of(verdict, where):
    return next(row for row in verdict["results"] if row["where"] == where)


def cited(*sections):
    entries = (entry for section in sections for entry in WRITTEN[section])
    return {name for entry in entries for names in entry["expects"].values() for name in names}


def test_the_committed_verdict_follows_from_the_committed_results(ledger, measured):
    verdict = fill_verdict(WRITTEN, ledger, measured, strict=True)
    assert verdict == json.loads((REFERENCE / "findings.json").read_text("utf-8"))


def test_no_claim_is_left_out_of_the_verdict(ledger):
    by_origin = ledger.groupby("origin")["id"].agg(set)
    assert by_origin["paper"] <= cited("results")
    assert by_origin["ours"] <= cited("checks")


def test_numbers_come_from_the_run(ledger, measured):
    ledger.loc[ledger["id"] == "z_rate", ["ours", "low", "high"]] = -0.51, -0.52, -0.49
    row = row_of(fill_verdict(WRITTEN, ledger, measured, strict=True), "Figure 5")
    assert "\u22120.51 [\u22120.52, \u22120.49]" in row["ours"]


@pytest.mark.parametrize("name", ["z_rate", "cost_in_k", "sharp_transition"])
def test_a_finding_that_no_longer_matches_its_sentence_is_an_error(ledger, measured, name):
    ledger.loc[ledger["id"] == name, "finding"] = "inconclusive"
    with pytest.raises(StaleVerdict, match=f"{name} has the finding .inconclusive"):
        fill_verdict(WRITTEN, ledger, measured, strict=True)
    with pytest.raises(StaleVerdict, match=f"{name} has the finding .absent"):
        fill_verdict(WRITTEN, ledger[ledger["id"] != name], measured, strict=True)


def test_under_other_settings_a_sentence_that_would_be_false_is_withheld(ledger, measured):
    before = fill_verdict(WRITTEN, ledger, measured, strict=True)
    ledger.loc[ledger["id"] == "z_rate", "finding"] = "contradicts"
    after = fill_verdict(WRITTEN, ledger, measured, strict=False)
    shown = {name for row in after["results"] + after["checks"] for name in row["shows"]}
    page = findings_page(after, {name: dict(title="", body="", caption="") for name in shown})
    assert row_of(before, "Figure 5")["finding"] not in page
    assert not any(sentence["text"] in page for sentence in before["conclusion"])
    assert "z_rate has the finding “contradicts”" in row_of(after, "Figure 5")["ours"]
    assert row_of(after, "Figure 7") == row_of(before, "Figure 7")


def test_each_figure_of_a_result_stands_beside_its_finding():
    page = (REFERENCE / "findings.md").read_text("utf-8")
    for row in json.loads((REFERENCE / "findings.json").read_text("utf-8"))["results"]:
        if row["where"].startswith("Figure"):
            [part] = (part for part in page.split("\n### ") if part.startswith(row["where"]))
            assert f"(figures/{row['shows'][0]}.png)" in part
            assert row["finding"] in part


def test_table_3_has_the_intervals_of_the_ledger(ledger):
    names = "data/predator_prey.csv", "data/predator_prey_variants.csv", "claims.csv"
    table = build_table("table3_predator_prey", [REFERENCE / name for name in names])
    rows, claims = table.set_index(["Stage", "Source"]).loc["Factorization"], ledger.set_index("id")
    for prefix, column, name in (
        ("", "Z", "table3_z_error"),
        ("No ridges, ", "Exact", "predator_prey_types_as_printed"),
    ):
        ends = rows.loc[[f"{prefix}95% from", f"{prefix}95% to"], column].tolist()
        assert ends == pytest.approx(claims.loc[name, ["low", "high"]].tolist(), rel=0.005)


@pytest.mark.slow
def test_the_workflow_fails_on_a_stale_sentence_only_at_the_projects_own_settings(project):
    """The quick run's findings differ from the written ones, and it has finished."""
    assert "Not summarised" in (project.results / "findings.md").read_text("utf-8")
    own, quick = (project.root / "config" / name for name in ("config.yaml", "quick.yaml"))
    settings = yaml.safe_load(own.read_text())
    update_config(settings, yaml.safe_load(quick.read_text()))
    own.write_text(yaml.safe_dump(settings, sort_keys=False))
    output = project.run("results/quick/findings.md", fails=True)
    assert "config/verdict.yaml no longer matches the results" in output
