"""Graphs that change, and symmetric ones, as users fit them."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hetips
from benchmarks import particles
from benchmarks.changing import DT, count_wrong, draw_systems, run_through, without_edge
from benchmarks.epochs import fit_particles, share_right
from hetips import InteractionLearner, Trajectories, simulate
from hetips.cli import main
from hetips.core.support.exceptions import InputError
from tests.paths import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def observe(systems, rng, n_steps=60, sigma=0.002):
    starts = [4 * rng.random((len(system.graph), 2)) for system in systems]
    return [
        simulate(system, start, n_steps, DT, sigma=sigma, random_state=rng)
        for system, start in zip(systems, starts, strict=True)
    ]


def symmetrized(system):
    graph, types = np.triu(system.graph), np.triu(system.types)
    return replace(system, graph=graph + graph.T, types=types + types.T)


def types_of(model):
    return [epoch.types for epoch in model.epochs_]


def spans_of(model):
    return [(epoch.run, epoch.start, epoch.stop) for epoch in model.epochs_]


@pytest.fixture(scope="module")
def trials():
    rng = np.random.default_rng(0)
    systems = draw_systems(rng, 8, 4)
    runs = observe(systems, rng)
    return systems, runs, InteractionLearner(epochs="runs").fit(runs, dt=DT)


def test_each_run_gets_its_graph_under_one_numbering(trials):
    systems, _, model = trials
    assert spans_of(model) == [(run, 0, 61) for run in range(8)]
    assert model.n_types_ == 2
    assert count_wrong(systems, types_of(model)) == 0
    assert model.diagnostics_.equal_weights == ()
    for system, epoch in zip(systems, model.epochs_, strict=True):
        assert np.allclose(epoch.graph, system.graph, atol=0.05)
        assert np.array_equal(epoch.strength > 0, epoch.types > 0)
        assert np.array_equal(epoch.graph_se > 0, epoch.types > 0)


def test_the_model_is_that_of_the_last_epoch_unless_another_is_named(trials):
    systems, runs, model = trials
    assert np.array_equal(model.graph_, model.epochs_[-1].graph)
    assert np.allclose(model.predict(runs[-1]), systems[-1].drift(runs[-1]), atol=0.05)
    assert np.allclose(model.predict(runs[2], epoch=2), systems[2].drift(runs[2]), atol=0.05)
    assert np.allclose(model.simulate(runs[2][0], 60, epoch=2), runs[2], atol=0.05)
    with pytest.raises(InputError, match="among the 8 epochs"):
        model.predict(runs[0], epoch=8)


def test_new_runs_are_scored_under_graphs_of_their_own(trials):
    rng = np.random.default_rng(1)
    systems = draw_systems(rng, 3, 5)
    assert trials[2].score(observe(systems, rng)) > 0.99


def test_runs_may_have_different_agents():
    rng = np.random.default_rng(2)
    systems = [draw_systems(rng, 1, size)[0] for size in (3, 4, 4, 3, 4, 4)]
    runs = observe(systems, rng)
    ragged = InteractionLearner(epochs="runs").fit(runs, dt=DT)
    casts = np.split(np.arange(22), np.cumsum([3, 4, 4, 3, 4]))
    union = np.full((6, 61, 22, 2), np.nan)
    for wide, run, cast in zip(union, runs, casts, strict=True):
        wide[:, cast] = run
    named = InteractionLearner(epochs="runs").fit(Trajectories(list(union), DT, list("x" * 22)))
    found = [types[np.ix_(cast, cast)] for types, cast in zip(types_of(named), casts, strict=True)]
    assert count_wrong(systems, found) == 0
    for own, padded, wide in zip(found, types_of(ragged), types_of(named), strict=True):
        assert np.array_equal(own, padded[: len(own), : len(own)])
        assert own.sum() == padded.sum() == wide.sum()


def test_a_number_cuts_every_run_and_short_epochs_are_named(trials):
    runs = [trials[1][0], trials[1][1][:34], *trials[1][2:4]]
    with pytest.warns(hetips.ReliabilityWarning) as caught:
        model = InteractionLearner(epochs=30, own_motion=False).fit(runs, dt=DT)
    assert spans_of(model)[:4] == [(0, 0, 30), (0, 30, 61), (1, 0, 30), (1, 30, 34)]
    assert any("too short to decide" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("part", ["graph", "types", "coef"])
def test_known_parts_hold_in_every_epoch(part):
    rng = np.random.default_rng(3)
    [system] = draw_systems(rng, 1, 4)
    known = {part: getattr(system, part), "basis": system.basis}
    model = InteractionLearner(epochs="runs", **known).fit(observe([system] * 4, rng), dt=DT)
    assert count_wrong([system] * 4, types_of(model)) == 0
    assert np.array_equal(getattr(model, f"{part}_"), known[part])


def test_symmetry_needs_no_epochs():
    rng = np.random.default_rng(4)
    system = symmetrized(draw_systems(rng, 1, 8)[0])
    model = InteractionLearner(symmetric=True).fit(observe([system] * 8, rng, 20, 0.02), dt=DT)
    assert model.epochs_ == []
    assert count_wrong([system], [model.types_]) == 0
    assert np.array_equal(model.graph_, model.graph_.T)


def test_identical_springs_are_found_to_be_identical():
    runs, signs = particles.springs(12, 5, seed=0)
    model = fit_particles(runs)
    assert share_right(model, signs) == 1
    assert model.diagnostics_.warnings == ()
    assert model.diagnostics_.equal_weights == (1,)
    assert np.array_equal([epoch.graph for epoch in model.epochs_], signs)
    assert np.allclose(model.kernels([1.0, 2.0]), [[0.1], [0.2]], rtol=0.01)


@pytest.mark.slow
def test_charges_are_found_despite_bounces_and_close_encounters():
    runs, signs = particles.charges(100, 5, seed=0)
    model = fit_particles(runs)
    assert model.n_types_ == 2
    assert share_right(model, signs) > 0.97
    assert model.diagnostics_.own_share == 0


@pytest.mark.slow
def test_a_graph_that_is_redrawn_twice_has_three_epochs():
    rng = np.random.default_rng(0)
    systems = draw_systems(rng, 3)
    run = run_through(systems, 2000, rng)
    model = InteractionLearner(epochs="auto").fit(run, dt=DT)
    assert np.allclose([epoch.start for epoch in model.epochs_], [0, 2000, 4000], atol=100)
    apart = [InteractionLearner().fit(run[k : k + 2001], dt=DT).types_ for k in (0, 2000, 4000)]
    allowed = sum(count_wrong([s], [types]) for s, types in zip(systems, apart, strict=True))
    assert count_wrong(systems, types_of(model)) <= allowed


@pytest.mark.slow
def test_one_edge_goes_and_no_other_changes():
    rng = np.random.default_rng(0)
    [system] = draw_systems(rng, 1)
    systems = [system, without_edge(system, rng)]
    model = InteractionLearner(epochs="auto").fit(run_through(systems, 2000, rng), dt=DT)
    before, after = types_of(model)
    assert np.array_equal(before != after, systems[0].types != systems[1].types)


def test_a_steady_graph_is_one_epoch():
    rng = np.random.default_rng(0)
    model = InteractionLearner(epochs="auto")
    assert spans_of(model.fit(run_through(draw_systems(rng, 1, 4), 800, rng), dt=DT)) == [
        (0, 0, 801)
    ]
    assert model.types_.any()


@pytest.mark.slow
def test_a_precise_steady_run_is_one_epoch():
    rng = np.random.default_rng(2)
    [system] = draw_systems(rng, 1, 6)
    run = simulate(system, 6 * rng.random((6, 2)), 300, 0.02, sigma=1e-3, random_state=rng)
    assert len(InteractionLearner(epochs="auto").fit(run, dt=0.02).epochs_) == 1


def test_independent_walkers_have_no_edges_in_any_epoch():
    walks = np.cumsum(np.random.default_rng(0).standard_normal((10, 60, 4, 2)), axis=1)
    model = InteractionLearner(epochs="runs", symmetric=True).fit(walks, dt=1)
    assert model.n_types_ == 0
    assert len(model.epochs_) == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"epochs": "trials"}, "epochs must be"),
        ({"epochs": True}, "epochs must be"),
        ({"epochs": 2.5}, "epochs must be"),
        ({"symmetric": "yes"}, "symmetric must be"),
        ({"epochs": "runs", "method": "three_stage"}, 'use method="joint"'),
        ({"symmetric": True, "graph": np.tri(4, k=-1)}, "must equal its transpose"),
    ],
)
def test_bad_options_are_refused(trials, options, message):
    with pytest.raises(InputError, match=message):
        InteractionLearner(**options).fit(trials[1], dt=DT)


def test_a_saved_model_keeps_its_epochs(trials, tmp_path):
    _, runs, model = trials
    model.save(tmp_path / "model.npz")
    loaded = hetips.load(tmp_path / "model.npz")
    assert (loaded.epochs, spans_of(loaded)) == ("runs", spans_of(model))
    assert np.array_equal(types_of(loaded), types_of(model))
    assert np.array_equal(loaded.predict(runs[1], epoch=1), model.predict(runs[1], epoch=1))


def test_the_committed_model_with_epochs_still_opens():
    model = hetips.load(FIXTURES / "model_v2_epochs.npz")
    expected = json.loads((FIXTURES / "model_v2_epochs.json").read_text())
    assert spans_of(model) == [tuple(span) for span in expected["spans"]]
    assert np.array_equal(types_of(model), expected["types"])
    assert model.diagnostics_.equal_weights == (1,)
    assert np.allclose(model.predict(expected["positions"], epoch=1), expected["predicted"])


def test_the_command_lists_and_draws_epochs(trials, tmp_path):
    systems, runs, _ = trials
    run, frame, agent = np.indices(np.shape(runs)[:3]).reshape(3, -1)
    x, y = np.reshape(runs, (-1, 2)).T
    names = [f"{r}{'abcd'[a]}" for r, a in zip(run, agent, strict=True)]
    tracks = pd.DataFrame({"run": run, "time": DT * frame, "agent": names, "x": x, "y": y})
    tracks.to_csv(tmp_path / "tracks.csv", index=False)
    out = tmp_path / "out"
    assert not main(["fit", str(tmp_path / "tracks.csv"), "--out", str(out), "--epochs", "runs"])
    edges = pd.read_csv(out / "edges.csv")
    assert set(zip(edges["source"], edges["target"], edges["run"], strict=True)) == {
        (f"{r}{'abcd'[j]}", f"{r}{'abcd'[i]}", r)
        for r, system in enumerate(systems)
        for i, j in np.argwhere(system.types)
    }
    assert (edges[["start", "stop"]] == [0, 61]).all(axis=None)
    assert len(json.loads((out / "summary.json").read_text())["epochs"]) == 8
    assert "The time line of edges" in (out / "report.html").read_text()
