"""The written verdict: its numbers come from the run, and its words are held to the ledger."""

import json
import re

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from reproduction.claims.findings import findings_page
from reproduction.claims.ledger import quantities
from reproduction.claims.verdict import fill_verdict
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
    verdict = fill_verdict(WRITTEN, ledger, measured)
    assert verdict == json.loads((REFERENCE / "findings.json").read_text("utf-8"))


def test_no_claim_is_left_out_of_the_verdict(ledger):
    by_origin = ledger.groupby("origin")["id"].agg(set)
    assert by_origin["paper"] <= cited("results")
    assert by_origin["ours"] <= cited("checks")


def test_numbers_come_from_the_run(ledger, measured):
    ledger.loc[ledger["id"] == "z_rate", ["ours", "low", "high"]] = -0.51, -0.52, -0.49
    row = row_of(fill_verdict(WRITTEN, ledger, measured), "Figure 5")
    assert "\u22120.51 [\u22120.52, \u22120.49]" in row["ours"]


@pytest.mark.parametrize("name", ["z_rate", "cost_in_k", "sharp_transition"])
def test_a_finding_that_no_longer_matches_its_sentence_is_listed(ledger, measured, name):
    assert fill_verdict(WRITTEN, ledger, measured)["unexpected"] == []
    ledger.loc[ledger["id"] == name, "finding"] = "misprint"
    listed = fill_verdict(WRITTEN, ledger, measured)["unexpected"]
    assert listed and all(f"{name} has the finding “misprint”" in text for text in listed)


def test_the_conclusion_has_no_number_that_a_seed_could_change():
    inserted = re.findall(r"{(\w+)\.", " ".join(entry["text"] for entry in WRITTEN["conclusion"]))
    assert set(inserted) <= {"stated"}


def test_a_sentence_that_would_be_false_is_withheld(ledger, measured):
    before = fill_verdict(WRITTEN, ledger, measured)
    ledger.loc[ledger["id"] == "z_rate", "finding"] = "contradicts"
    after = fill_verdict(WRITTEN, ledger, measured)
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


def test_table_3_has_the_papers_two_rows_beside_ours(ledger):
    inputs = [REFERENCE / "data/predator_prey.csv", REFERENCE / "claims.csv"]
    table, claims = build_table("table3_predator_prey", inputs), ledger.set_index("id")
    assert table["Stage"].tolist() == ["Factorization", "Post-processing"] * 2
    ours = claims.loc[["table3_z_error", "table3_final_z_error"], "ours"]
    assert table["Z"].tolist() == pytest.approx([*ours, 0.173, 0.115], rel=0.005)


def test_the_rest_of_table_3_has_the_intervals_of_the_ledger(ledger):
    names = "data/predator_prey.csv", "data/predator_prey_variants.csv"
    table = build_table("extra_table3_variants", [REFERENCE / name for name in names])
    rows, claims = table.set_index(["Stage", "Source"]).loc["Factorization"], ledger.set_index("id")
    for prefix, column, name in (
        ("As in Table 3, ", "Z", "table3_z_error"),
        ("No ridges, ", "Exact", "predator_prey_types_as_printed"),
    ):
        ends = rows.loc[[f"{prefix}95% from", f"{prefix}95% to"], column].tolist()
        assert ends == pytest.approx(claims.loc[name, ["low", "high"]].tolist(), rel=0.005)


@pytest.mark.slow
def test_a_stale_sentence_lets_the_appendix_be_built_and_stops_it_being_accepted(project):
    """The quick run's findings differ from the written ones. Its settings become the project's."""
    own, quick = (project.root / "config" / name for name in ("config.yaml", "quick.yaml"))
    settings = yaml.safe_load(own.read_text())
    update_config(settings, yaml.safe_load(quick.read_text()))
    own.write_text(yaml.safe_dump(settings, sort_keys=False))
    for name in ("appendix.pdf", "findings.md"):
        (project.results / name).unlink()
    output = project.run("accept", fails=True)
    assert "config/verdict.yaml no longer matches the results" in output
    assert "Not summarised" in (project.results / "findings.md").read_text("utf-8")
    assert (project.results / "appendix.pdf").exists()
