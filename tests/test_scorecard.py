"""The scorecard counts what it says, and its systems are what their names say."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from benchmarks import classics
from benchmarks.scenarios import SCENARIOS
from benchmarks.scorecard import summary
from benchmarks.scorecard.__main__ import FIRST_SEED, main
from benchmarks.scorecard.fits import fit_once
from benchmarks.scorecard.systems import SYSTEMS, Problem, crowd

FITS = pd.DataFrame(
    [
        ("a: one", True, "good"),
        ("a: one", True, "unreliable"),
        ("a: one", False, "good"),
        ("a: one", False, "tentative"),
        ("b: two", False, "error"),
    ],
    columns=["system", "exact", "verdict"],
).assign(seed=0, told="", wrong=lambda fits: ~fits["exact"], share_missed=0.0, seconds=1.0)
FITS["order_found"] = FITS["verdict"] != "error"


def test_each_outcome_is_counted_under_its_heading():
    rows = {row["System"]: list(row.values())[2:6] for row in summary.scores(FITS)}
    assert rows["a: one"] == rows["All of a"] == ["4", "50%", "25%", "25%"]
    assert rows["b: two (1 raised)"] == ["1", "0%", "0%", "0%"]
    assert rows["All (1 raised)"] == ["5", "40%", "20%", "20%"]


def test_the_calibration_gives_each_verdict_its_share_of_exact_fits():
    rows = {row["Verdict"]: (row["Fits"], row["Exact"]) for row in summary.calibration(FITS)}
    assert (rows["good"], rows["unreliable"]) == (("2", "50%"), ("1", "100%"))


def test_a_comparison_lists_what_moved_among_the_systems_of_both_runs():
    assert [row["System"] for row in summary.changes(FITS, FITS[:4])] == ["All"]
    mended = FITS["system"] == "a: one"
    moved = list(summary.changes(FITS, FITS.assign(exact=mended, wrong=~mended)))
    assert [row["System"] for row in moved] == ["a: one", "All of a", "All"]
    assert (moved[0]["Exact"], moved[0]["Wrong, good verdict"]) == ("2/4 → 4/4", "1/4 → 0/4")


def test_the_command_filters_offsets_saves_and_compares(tmp_path, capsys):
    out = str(tmp_path / "run.csv")
    main(["--filter", "dense, m=64", "--offset", "7", "--seeds", "1", "--jobs", "1", "--out", out])
    (fit,) = pd.read_csv(out).itertuples()
    assert (fit.seed, fit.told, fit.exact) == (FIRST_SEED + 7, "basis", True)
    main(["--compare", out, out])
    assert "| All | 1/1 → 1/1 |" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["--filter", "no such system"])


def test_a_fit_that_raises_is_a_row_and_not_the_end(monkeypatch):
    monkeypatch.setitem(SYSTEMS, "broken", lambda seed: Problem(np.zeros(3), 1.0, None))
    row = fit_once("broken", 0)
    assert (row["exact"], row["verdict"]) == (False, "error") and "InputError" in row["causes"]


def test_the_judge_accepts_the_truth_under_other_names_and_nothing_else():
    name = "graphs: a leader"
    judge, types = SYSTEMS[name](0).judge, SCENARIOS["a leader"](0).system.types
    assert judge(SimpleNamespace(types_=np.array([0, 2, 1])[types])) == (True, False, 0)
    types[0, 1] = 1
    assert judge(SimpleNamespace(types_=types)) == (False, True, 1 / 90)


def test_agents_left_unlabelled_are_not_wrong_and_mislabelled_ones_are():
    labels = np.arange(100) % 2
    judge = crowd(lambda seed: (None, labels), 1, 0).judge
    for first_ten, outcome in (
        (labels[:10], (True, False)),
        (-1, (False, False)),
        (0, (False, True)),
    ):
        found = labels.copy()
        found[:10] = first_ten
        assert judge(SimpleNamespace(species_=found, n_species_=2))[:2] == outcome


def test_consensus_follows_the_exponential_of_its_laplacian():
    case = classics.consensus(0)
    graph = case.system.graph
    step = expm(case.dt * (graph - np.diag(graph.sum(axis=1))))
    np.testing.assert_allclose(case.runs[:, 1:], step @ case.runs[:, :-1], atol=1e-8)


def test_the_fastest_of_many_springs_takes_five_frames():
    case = classics.many_springs(0, n_agents=12)
    graph = case.system.graph
    mode = np.linalg.eigh(np.diag(graph.sum(axis=1)) - graph)[1][:, -1] @ case.runs
    np.testing.assert_allclose(mode[:, 5:], mode[:, :-5], atol=1e-7)
