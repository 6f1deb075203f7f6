"""What keeps a fit's time in bounds must not change what it finds."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scenarios import attraction, network, random_walks, repulsion
from hetips.core.metrics import is_exact
from hetips.core.support.workers import SERIAL
from hetips.regression.scores import MAX_ROUNDS
from hetips.search.graph import method as loop
from hetips.search.loop import revise

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def test_a_revision_that_never_rests_is_left_out_and_the_others_go_on():
    spent, turns = Counter(), []

    def restless(fit):
        turns.append(fit)
        return [*fit]

    def counting(fit):
        return [fit[0] + 1] if fit[0] < 10 else fit

    fit = revise([0], [restless, counting], SERIAL, restless=spent)
    assert (len(turns), fit) == (2 * MAX_ROUNDS, [10])
    assert revise(fit, [restless, counting], SERIAL, restless=spent) is fit


def test_a_start_on_a_sample_ends_as_a_fit_of_the_whole(monkeypatch):
    case = network(0, [attraction, repulsion], n_runs=150)
    whole = case.fit()
    monkeypatch.setattr(loop, "SAMPLED_STEPS", 300)
    sampled, positions = case.fit(), case.runs[:, 5]
    assert is_exact(case.system.types, sampled.types_)
    assert sampled.diagnostics_.n_steps == whole.diagnostics_.n_steps
    errors = [np.std(m.predict(positions) - case.system.drift(positions)) for m in (sampled, whole)]
    assert errors[0] != errors[1]
    assert errors[0] < 1.2 * errors[1]
    assert not random_walks(0, n_runs=100).fit().n_types_


def test_a_sample_has_the_distances_that_only_one_run_reaches(monkeypatch):
    case = network(0, [attraction, repulsion], n_runs=150)
    wide = network(0, [attraction, repulsion], n_runs=3, side=12).runs
    case = replace(case, runs=np.concatenate([case.runs[:100], wide, case.runs[100:]]))
    monkeypatch.setattr(loop, "SAMPLED_STEPS", 600)
    samples, settle = [], loop.GraphFit.settle

    def spy(fit, state, *arguments, **options):
        samples.append(state.design.steps)
        return settle(fit, state, *arguments, **options)

    monkeypatch.setattr(loop.GraphFit, "settle", spy)
    assert is_exact(case.system.types, case.fit().types_)
    assert len(samples[0]) < len(samples[-1]) / 2 and {100, 101, 102} <= set(samples[0].run)


def test_edges_too_weak_for_the_sample_are_found_in_the_whole(monkeypatch):
    case = network(1, [attraction, repulsion], n_runs=300, sigma=0.5)
    assert not is_exact(case.system.types, replace(case, runs=case.runs[:15]).fit().types_)
    monkeypatch.setattr(loop, "SAMPLED_STEPS", 300)
    found = case.fit().types_
    monkeypatch.undo()
    assert np.sum((found > 0) != (case.fit().types_ > 0)) <= 1
