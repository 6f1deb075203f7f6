"""The null, against what fits of unrelated tracks and of planted edges really give."""

from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np
import pytest

from benchmarks import strangers
from benchmarks.orbits import star_system
from benchmarks.scenarios import attraction, network, observe, random_walks, swarm
from benchmarks.troubles import noisy_springs, without_one
from hetips import FunctionBasis, InteractionLearner, System, Trajectories
from hetips.core.structure import Structure
from hetips.diagnostics.graph.chance import assess_chance
from hetips.regression.coordinates import with_basis
from hetips.regression.design import Design
from hetips.regression.differences import finite_differences
from hetips.regression.edge_residuals import centred, find_residuals

pytestmark = pytest.mark.filterwarnings("ignore::hetips.ReliabilityWarning")


@pytest.mark.parametrize(
    "options", [{}, {"symmetric": True}, {"epochs": "runs"}, {"method": "three_stage"}], ids=str
)
def test_every_graph_has_a_null_that_its_edges_stand_clear_of(options):
    case = network(0, [attraction], n_agents=5, n_runs=6, n_steps=60)
    model, again = (case.fit(**options) for _ in range(2))
    found = model.diagnostics_
    assert 0 <= found.chance_edges < 0.25 * np.count_nonzero(model.types_)
    assert 0 < found.detectable < model.strength_.max()
    assert found.chance_edges == again.diagnostics_.chance_edges


def test_the_edges_of_chance_are_the_pairs_whose_own_kernel_would_outweigh_the_penalty():
    runs = (np.random.default_rng(0).standard_normal((300, 30, 2, 2)) * [10, 1]).cumsum(axis=-1)
    starts, ends = runs[..., 0], runs[..., 1]
    shapes = [np.ones_like, lambda r: r / 20, lambda r: (r / 20) ** 2]
    data = Trajectories(list(np.stack([starts, ends], 1)), 1.0, list(map(str, range(30))))
    n_paying = 0
    for target, source in permutations(range(30), 2):
        gaps, moves = starts[:, source] - starts[:, target], (ends - starts)[:, target].ravel()
        r = np.linalg.norm(gaps, axis=1, keepdims=True)
        design = np.column_stack([(shape(r) * gaps / r).ravel() for shape in shapes])
        n_paying += moves @ moves - np.linalg.lstsq(design, moves)[1][0] > 6
    design = Design.of(finite_differences(data), FunctionBasis(shapes))
    nothing = Structure(np.zeros((30, 30)), np.zeros((30, 30), dtype=int), np.zeros((3, 0)))
    # The first edge is also penalised by 20 for its type.
    assert assess_chance(design, nothing, 4, 0.25).edges == pytest.approx(n_paying, rel=0.3)


def test_nothing_found_comes_with_what_could_have_been_missed():
    short, long = (random_walks(0, n_steps=n).fit().diagnostics_ for n in (20, 320))
    assert short.detectable / long.detectable == pytest.approx(4, rel=0.3)
    assert (
        f"under about {short.detectable:.2g} could" in short.warnings[short.causes.index("nothing")]
    )
    assert short.verdict == "No check speaks against the finding of no interactions."


def test_too_few_steps_give_no_null_and_known_edges_need_none():
    few = random_walks(0, n_runs=1, n_steps=5).fit().diagnostics_
    assert np.isnan(few.chance_edges) and "no-null" in few.causes
    case = network(0, [attraction], n_agents=5)
    known = case.fit(types=case.system.types).diagnostics_
    assert np.isnan(known.chance_edges) and "no-null" not in known.causes


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "least", "most"), [(0.5, 0, 3), (1.2, 8, 10)])
def test_a_lone_edge_is_found_from_about_the_detectable_strength(factor, least, most):
    strength = factor * random_walks(0).fit().diagnostics_.detectable
    graph = np.zeros((10, 10))
    graph[0, 1] = 1
    system = System(graph, graph, [[strength]], FunctionBasis([np.ones_like]))
    cases = (observe(system, np.random.default_rng(k), 20, 20, 3, 0.1, 0.3) for k in range(10))
    assert least <= sum(case.fit().types_[0, 1] > 0 for case in cases) <= most


@pytest.mark.slow
def test_splines_through_unrelated_marks_get_no_edges():
    data = strangers.joined(np.random.default_rng(1), n_frames=200, n_agents=6, every=60).data
    model = InteractionLearner(order=2).fit(data)
    assert not model.types_.any() and model.diagnostics_.causes[0] == "smoothed"


@pytest.mark.slow
def test_as_many_parameters_as_independent_rates_prove_nothing():
    assert not InteractionLearner(order=2).fit(strangers.splines(1002).data).types_.any()


@pytest.mark.slow
def test_smooth_tracks_that_a_model_explains_exactly_keep_their_edges():
    case = swarm(0, n_prey=4, n_runs=1, n_steps=100)
    assert np.count_nonzero(case.fit().types_) == 20


@pytest.mark.slow
def test_an_exact_fit_of_tracks_that_share_a_few_shapes_proves_nothing():
    # Ten parabolas: each velocity is some sum of the gaps to six others, whatever they are.
    data = strangers.joined(np.random.default_rng(57), n_frames=120, n_agents=10, every=60).data
    assert not InteractionLearner().fit(data).types_.any()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_star_and_one_planet_keep_their_edges_though_they_share_two_shapes(seed):
    assert np.count_nonzero(star_system(seed, -2.0, n_planets=1, n_steps=400).fit().types_) == 2


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, 2])
def test_many_agents_seen_briefly_and_seldom_together(order):
    rng, run = np.random.default_rng(0), np.full((400, 40, 2), np.nan)
    for agent, first in enumerate(rng.integers(0, 370, 40)):
        count = rng.integers(4, 30)
        pace = rng.normal([0.5 * rng.choice([-1, 1]), 0], 0.1) + rng.normal(0, 0.03, (count, 2))
        run[first : first + count, agent] = 5 * rng.random(2) + pace.cumsum(axis=0)
    data = Trajectories([run], 0.4, list(map(str, range(40))))
    model = InteractionLearner(order=order).fit(replace(data, missing="absent"))
    assert not model.types_.any() and model.diagnostics_.heldout_r2 > -0.05


@pytest.mark.slow
def test_lasting_errors_alone_do_not_cost_a_graph_its_edges():
    case = without_one(partial(noisy_springs, n_runs=4))(1)
    assert np.mean(case.fit().types_[case.system.types > 0] > 0) > 0.5


def test_a_forecast_cannot_carry_an_agent_beyond_its_own_rates():
    run = np.random.default_rng(0).standard_normal((20, 2, 2)).cumsum(axis=0)
    steps = finite_differences(Trajectories([run], 1.0, ["a", "b"]), order=2)
    design = Design.of(steps, FunctionBasis([attraction]))
    nothing = Structure(np.zeros((2, 2)), np.zeros((2, 2), dtype=int), np.zeros((2, 0)))
    design = with_basis(design, design.basis)
    wild = replace(find_residuals(design, np.arange(2), nothing), raw=np.full((2, 36), 1e200))
    assert np.abs(centred(design, wild).steps.state(0).velocity).max() < 20
