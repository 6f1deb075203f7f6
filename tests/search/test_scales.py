"""Kernels over decades, and agents of very unequal noise."""

from dataclasses import replace

import numpy as np
import pytest

import hetips
from benchmarks.motion import springs
from benchmarks.orbits import read_law, star_system
from benchmarks.platoons import platoon
from benchmarks.scenarios import attraction, network, repulsion
from hetips import InteractionLearner, Trajectories, plots
from hetips.core.metrics import is_exact
from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.samples import Samples
from hetips.model.power_basis import PowerSplineBasis
from hetips.regression.differences import finite_differences
from hetips.regression.lane import find_lanes
from hetips.search.graph.method import GraphFit

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


def assert_law(orbits, model):
    slope, masses = read_law(model)
    assert model.n_types_ == 1 and slope == pytest.approx(orbits.exponent, abs=0.01)
    np.testing.assert_allclose(masses, orbits.masses[1:], rtol=0.01)


def test_a_star_gives_its_law_and_its_planets_masses(tmp_path):
    orbits = star_system(0, -1.5, n_planets=4, n_steps=1500)
    orbits.fit().save(tmp_path / "model.npz")
    model = hetips.load(tmp_path / "model.npz")
    assert_law(orbits, model)
    assert plots.plot_kernels(model).get_yscale() == "log"


@pytest.mark.slow
def test_another_exponent_with_the_lightest_planet_furthest_out_needs_few_knots():
    orbits = star_system(2005, -2.5)
    assert orbits.masses.argmin() == 6
    assert_law(orbits, model := orbits.fit())
    assert model.basis_.n_functions < 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_step_across_a_gap_in_the_distances_does_not_last(seed, monkeypatch):
    run = GraphFit.run

    def run_with_a_step(fit, problem):
        state = run(fit, problem)
        design = state.design
        coef = design.whitening.to_basis @ state.best.structure.coef
        coef[: design.basis.n_functions // 2] *= 10
        return fit.settle(state.refit(design, coef=design.whitening.from_basis @ coef))

    monkeypatch.setattr(GraphFit, "run", run_with_a_step)
    model = star_system(seed, -2.0, n_planets=2, n_steps=1500).fit()
    near, far = model.kernels(np.array([1.0, 15.0]))[:, 0]
    assert near / far == pytest.approx(15**2, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 45])
def test_the_masses_on_both_sides_of_a_gap(seed):
    """On the last seed, needless terms of own motion can take over the outer planet's pull."""
    orbits = star_system(seed, -2.0, n_planets=2, n_steps=1500)
    np.testing.assert_allclose(read_law(orbits.fit())[1], orbits.masses[1:], rtol=0.01)


def test_neighbouring_orbits_are_no_lane_but_a_road_in_coarse_frames_is():
    def lanes(run):
        names = list("abcdefg")[: run.shape[1]]
        return find_lanes(finite_differences(Trajectories([run], 1.0, names), order=2))

    radii = 1.15 ** np.arange(7)
    angles = np.arange(2000)[:, None] / 10 * radii**-1.5 + np.arange(7)
    orbits = radii[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    assert not lanes(orbits)
    assert lanes(platoon(0, n_agents=3, n_steps=1200).runs[0, ::15])
    line = platoon(0, road="straight", n_agents=3, n_steps=300).runs[0]
    abreast = line + np.random.default_rng(0).normal([0.8, -0.6], 0.01, line.shape)
    assert lanes(np.stack([line, abreast], axis=2).reshape(-1, 6, 2))


def test_agents_that_only_coast_get_no_edges_from_rounding():
    for seed in range(3):
        start, velocity = np.random.default_rng(seed).normal(5, 2, (2, 3, 1, 6, 2))
        runs = start + (velocity - 5) * 0.1 * np.arange(200)[:, None, None]
        model = InteractionLearner(order=2).fit(runs, dt=0.1)
        assert not model.types_.any()
        assert any("No agent accelerates" in each for each in model.diagnostics_.warnings)


@pytest.mark.slow
def test_an_agent_that_always_lacks_a_source_keeps_the_steps_that_lack_the_weakest():
    orbits = star_system(0, -1.5, n_planets=4, n_steps=1500)
    frames = np.arange(1500)
    orbits.positions[frames, frames // 60 % 5] = np.nan
    tracks = Trajectories([orbits.positions], orbits.dt, list("sabcd"))
    model = InteractionLearner(order=2).fit(tracks)
    assert model.n_types_ == 1 and read_law(model)[0] == pytest.approx(-1.5, abs=0.01)


def test_the_source_that_an_agent_must_do_without_is_named():
    case = network(0, [attraction])
    frames = np.arange(case.runs.shape[1])
    case.runs[:, frames, frames // 3 % 10] = np.nan
    tracks = Trajectories(list(case.runs), case.dt, list("abcdefghij"))
    model = InteractionLearner(graph="complete", n_types=1).fit(tracks)
    assert any("in a usable step" in each for each in model.diagnostics_.warnings)
    with pytest.raises(hetips.InputError, match="one of its sources"):
        model.score(tracks)


def test_the_table_of_a_power_is_the_power():
    basis = PowerSplineBasis((0.01, 0.3, 5.0, 100.0), power=-2.5, reach=2.0)
    r = np.geomspace(0.011, 99, 500)
    positions = np.stack([0 * r, r], axis=1)[..., None]
    samples = Samples(positions, 0 * positions, np.ones((500, 2)))
    forces = PairFeatures(samples, basis, np.ones((6, 1)))(0, np.array([1]), slice(0, 500))
    np.testing.assert_allclose(forces.ravel(), (r / 2) ** -2.5, rtol=1e-8)


def test_a_noisy_agent_buys_no_edges_and_hides_none():
    case, rng = network(0, [attraction, repulsion], n_steps=1), np.random.default_rng(0)
    sizes, frames = np.array([1, 1, *[0.003] * 8])[:, None], [case.runs[:, 0]]
    system = replace(
        case.system, **{n: getattr(case.system, n) * (sizes < 1) for n in ("graph", "types")}
    )
    for _ in range(20):
        noise = sizes * np.sqrt(case.dt) * rng.standard_normal(frames[0].shape)
        frames.append(frames[-1] + case.dt * system.drift(frames[-1]) + noise)
    model = InteractionLearner().fit(np.stack(frames, axis=1), dt=case.dt)
    assert is_exact(system.types, model.types_)


def test_a_lost_fix_costs_only_the_agents_that_it_touches():
    case, rng = network(0, [attraction, repulsion], n_runs=30), np.random.default_rng(0)
    runs = np.where(rng.random((*case.runs.shape[:3], 1)) < 0.12, np.nan, case.runs)
    tracks = Trajectories(list(runs), case.dt, list("abcdefghij"))
    model = InteractionLearner().fit(tracks)
    assert model.diagnostics_.n_steps < 60
    assert is_exact(case.system.types, model.types_)
    assert model.diagnostics_.heldout_r2 > 0.95
    for frame in range(runs.shape[1]):
        tracks.runs[0][frame, frame % 10] = np.nan
    assert model.score(replace(tracks, runs=tracks.runs[:1])) > 0.95


@pytest.mark.parametrize("order", [1, 2])
def test_noiseless_agents_that_coast_change_nothing_for_the_rest(order):
    case = network(0, [attraction, repulsion]) if order == 1 else springs(0)
    n_runs, n_frames, _, d = case.runs.shape
    start, velocity = np.random.default_rng(0).standard_normal((2, n_runs, 1, 3, d))
    coasting = start + velocity * case.dt * np.arange(n_frames)[:, None, None] * (order - 1)
    model = replace(case, runs=np.concatenate([case.runs, coasting], axis=2)).fit()
    assert is_exact(np.pad(case.system.types, (0, 3)), model.types_)
