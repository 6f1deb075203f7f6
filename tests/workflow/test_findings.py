"""The ledger's intervals and findings."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import bootstrap

from reproduction import paper
from reproduction.claims import resampling
from reproduction.claims.criteria import Criterion, Finding
from reproduction.claims.ledger import COLUMNS, build_ledger
from reproduction.claims.measures import GROUPS
from reproduction.files import read_data

CLAIM = dict(id="id", where="Here", claim="Claim", tested=["Ran."])


@pytest.fixture
def data(reference):
    return read_data((reference / "data").iterdir())


@pytest.mark.parametrize(
    ("criterion", "passes", "fails"),
    [
        ({"within": 0.5}, [1.5, 2.5], [1.4, 2.6]),
        ({"factor": 2}, [1, 4], [0.9, 4.1]),
        ({"at_least": 1}, [1, 9], [0.9]),
        ({"at_most": 1}, [-9, 1], [1.1]),
    ],
)
def test_each_criterion_can_pass_and_fail(criterion, passes, fails):
    assert all(map(Criterion.of(criterion, 2).holds, passes))
    assert not any(map(Criterion.of(criterion, 2).holds, [*fails, np.nan]))


@pytest.mark.parametrize(
    ("low", "high", "finding"),
    [
        (1, 4, "agrees"),
        (0.1, 0.9, "better than reported"),
        (5, 6, "contradicts"),
        (0.9, 2, "no worse than reported"),
        (2, np.inf, "inconclusive"),
        (0.5, 5, "inconclusive"),
        (np.nan, np.nan, "inconclusive"),
    ],
)
def test_the_finding_follows_the_interval(low, high, finding):
    meanings = {"lower": "better than reported"}
    assert Criterion.of({"factor": 2}, 2).finding(low, high, meanings) == finding


def test_a_smaller_value_is_no_better_unless_the_claim_says_so():
    assert Criterion.of({"factor": 2}, 2).finding(0.9, 2, {}) == "inconclusive"


def test_what_cannot_be_compared_is_never_too_close_to_call():
    meanings = dict.fromkeys(("met", "lower", "higher"), "not comparable")
    assert Criterion.of({"factor": 2}, 300).finding(542, 629, meanings) == "not comparable"


def test_fits_with_wrong_types_do_not_count_against_post_processing(data):
    trials = data["predator_prey_variants"]
    for column in trials.filter(regex="^final_.*_error$"):
        before = trials[column.removeprefix("final_")]
        trials[column] = before * np.where(trials["repeat"] < 5, 0.5, 100)
    trials["exact"] = trials["repeat"] < 5
    measured = GROUPS["no_ridge"](resampling.all_repeats(data))
    assert measured["exact_worst_ratio"][0] == pytest.approx(0.5)
    assert measured["worst_ratio"][0] > 10


def test_the_figures_and_the_ledger_quote_the_paper_alike(reference):
    stated = pd.read_csv(reference / "claims.csv", index_col="id")["paper"]
    drawn = {f"{name.removesuffix('_error')}_in_n": x for name, x in paper.RATES_IN_N.items()}
    drawn |= {f"epsilon_0_{graph}": x for graph, x in paper.EPSILON_0.items()}
    drawn |= {f"recovery_{graph}": x for graph, x in paper.RUNS_TO_RECOVER.items()}
    drawn |= {"z_rate": paper.RATE_IN_M["sparse"], "complete_rate": paper.RATE_IN_M["complete"]}
    assert stated[list(drawn)].astype(float).to_dict() == drawn


@pytest.mark.parametrize(("rate", "verdict"), [(-0.5, "reproduced"), (-1.0, "differs")])
def test_the_verdict_and_its_note_follow_the_data(data, rate, verdict):
    trials = data["convergence_m"] = data["convergence_m"].query("repeat < 2").copy()
    trials["z_error"] = trials["n_runs"] ** rate
    claim = CLAIM | dict(paper=-0.58, measure="sparse_m.z_rate", criterion={"within": 0.1})
    (row,) = build_ledger([claim | {"cause": "It is {dense_m.z_rate:.1f}."}], data).itertuples()
    assert (row.low, row.ours, row.high, row.verdict) == (rate, rate, rate, verdict)
    assert row.note == ("It is -1.0." if verdict == "differs" else "")


def test_the_interval_is_that_of_a_plain_bootstrap_and_one_repeat_has_none(data):
    errors = data["predator_prey"]["z_error"]
    claim = CLAIM | dict(paper=0.1, criterion={"at_most": errors.median()})
    claims = [claim | {"measure": f"{group}.z_error"} for group in ("predator_prey", "no_ridge")]
    data["predator_prey_variants"] = data["predator_prey_variants"].query("repeat == 0")
    row, single = build_ledger(claims, data).itertuples()
    plain = bootstrap([errors], np.median, method="percentile", rng=0).confidence_interval
    assert (row.low, row.high) == pytest.approx(plain, rel=0.04)
    assert (row.verdict, row.finding) == ("reproduced", "inconclusive")
    assert np.isnan([single.low, single.high]).all()
    assert single.finding == "inconclusive"


@pytest.mark.parametrize("group", ["dense_m", "sample_size", "transition", "sparse_n", "no_ridge"])
def test_a_draw_among_many_measures_what_it_would_alone(data, group, monkeypatch):
    monkeypatch.setattr(resampling, "N_RESAMPLES", 4)
    draws = resampling.resampled_repeats(data)
    together = pd.DataFrame(GROUPS[group](draws))
    alone = pd.DataFrame(GROUPS[group](lambda name: draws(name).query("draw == 2")))
    pd.testing.assert_frame_equal(together.loc[[2]], alone)


def test_the_committed_findings_follow_from_the_committed_data_whatever_the_clock_said(
    data, reference, pytestconfig
):
    claims = yaml.safe_load((pytestconfig.rootpath / "config/claims.yaml").read_text())["claims"]
    untimed = {name: frame.filter(regex="(?<!_seconds)$") for name, frame in data.items()}
    ledger, committed = build_ledger(claims, untimed), pd.read_csv(reference / "claims.csv")
    assert list(committed.columns) == COLUMNS
    judged = ["id", "ours", "low", "high", "verdict", "finding", "origin"]
    pd.testing.assert_frame_equal(ledger[judged], committed[judged])
    assert committed.eval("low <= ours <= high").all()
    assert set(committed["finding"]) <= set(Finding)
