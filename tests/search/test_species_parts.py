"""The parts of a crowd's fit, against slow and plain formulas."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.crowds import Crowd, cored, match
from hetips import Trajectories
from hetips.core.support.arrays import wrap
from hetips.core.support.workers import SERIAL
from hetips.data.labels import Given
from hetips.data.observations import Observations
from hetips.model.neighbours import find_neighbours
from hetips.model.terms.state import AgentState
from hetips.regression.crowd.table import make_table
from hetips.regression.smoothing import Smoothing
from hetips.search.species.domains import _compositions, _inner_costs, align_domains
from hetips.search.species.evidence import gain
from hetips.search.species.labels import _Turns, merge_closest, settle
from hetips.search.species.method import CrowdFit
from hetips.search.species.noise import revise_noise
from hetips.search.species.reach import Reaches

PAIR = Crowd(cored([[0.3, 1.0], [-1.0, -0.3]]), (0.5, 0.5), n_agents=12, n_frames=30)


def labelled(crowd, reach):
    """A state with the true labels, which are free to change."""
    data, species = crowd.record(0)
    table, rng = make_table(Observations.of(data), crowd.order), np.random.default_rng(0)
    fit = CrowdFit(np.full(len(species), -1), None, Reaches.of(table, reach), True, rng, SERIAL)
    return fit.start(table).regrouped(species, species.max() + 1)


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("periodic", [False, True])
def test_neighbours_are_the_pairs_within_reach(dimension, periodic):
    rng, box = np.random.default_rng(0), np.arange(3.0, 3 + dimension) if periodic else None
    points, moment = rng.uniform(-4, 4, (300, dimension)), rng.integers(0, 5, 300)
    points[0] = -1e-30
    near = np.linalg.norm(wrap(points - points[:, None], box), axis=-1) <= 1.2
    near &= (moment == moment[:, None]) & ~np.eye(300, dtype=bool)
    found = find_neighbours(points.T, moment, 1.2, box)
    assert_array_equal(np.diff(found.starts), near.sum(axis=1))
    assert_array_equal(found.sources, np.nonzero(near)[1])
    rows = np.flatnonzero(moment < 2)
    assert_array_equal(found.take(rows).sources, np.nonzero(near[np.ix_(rows, rows)])[1])


def test_no_step_spans_a_gap_a_run_or_two_agents():
    times = [np.array([0, 1, 3, 4, 5, 7.0]), np.array([0, 2, 3.0])]
    runs = [np.stack([t**2, 50 - t**2], axis=1)[..., None] for t in times]
    runs[0][3, 1] = np.nan
    table = make_table(Observations.of(Trajectories(runs, 1.0, ["a", "b"], times)), order=2)
    assert_array_equal(table.n_steps, [5, 2])
    assert_allclose(table.rates[0, table.used], [2] * 5 + [-2] * 2)


@pytest.mark.parametrize(("order", "smoothing"), [(1, Smoothing()), (2, Smoothing.of(2, 3.0))])
def test_the_cost_of_another_label_is_what_a_recount_gives(order, smoothing):
    # No pair leaves this reach, where the filter's memory of it would be cut short.
    state = labelled(PAIR.but(order=order, periodic=False), reach=50.0)
    state = state.refit(replace(state.design, smoothing=smoothing))
    design, table = state.design, state.design.table

    def squares(labels):
        near = design.geometry.neighbours
        drift = state.dynamics.force(near, design.geometry.state, labels[table.agent])
        return np.sum((smoothing.apply(table.rates - drift, table.links) * design.weights) ** 2)

    assert squares(state.labels) == pytest.approx(state.kernel_fit.residual, rel=1e-3)
    for agent, label in enumerate(state.labels):
        change = squares(state.labels ^ (np.arange(12) == agent)) - squares(state.labels)
        assert state.changes[agent, 1 - label] == pytest.approx(change, rel=1e-3)


@pytest.mark.parametrize("order", [1, 2])
def test_moves_in_turn_leave_the_errors_that_a_recount_gives(order):
    state = labelled(PAIR.but(order=order), reach=1.6)
    table, near, turns = state.design.table, state.design.geometry.neighbours, _Turns(state)

    def pair_forces(labels):
        where = AgentState(table.positions, table.velocities), labels[table.agent]
        return state.dynamics.force(near, *where) - state.dynamics.own.force(*where)

    for agent in range(8):
        turns.move(agent, 1 - state.labels[agent])
    assert_array_equal(turns.labels != state.labels, np.arange(12) < 8)
    change = pair_forces(state.labels) - pair_forces(turns.labels)
    assert_allclose(turns.now[1].T - state.motion.raw, change, atol=1e-4)


def test_the_two_halves_of_one_species_are_the_ones_merged():
    state = labelled(PAIR.but(n_agents=40, n_frames=60), reach=1.6)
    cut = np.where((state.labels == 0) & (np.arange(40) % 2 == 0), 2, state.labels)
    assert_array_equal(merge_closest(state.regrouped(cut, 3)).labels, state.labels)


def test_a_species_that_leaves_next_to_no_error_pays():
    cubics = np.array([[0.3, 1.0], [-1.0, -0.3]])
    exact = PAIR.but(pull=lambda r, a, b: (cubics[a, b] * r - 0.5) * (1.5 - r) ** 2, sigma=0.0)
    state = labelled(exact.but(n_agents=50, n_frames=80), reach=1.5)
    assert state.persistence > 2 and gain(state, merge_closest(state)) > 0


def test_a_region_with_rotated_names_is_mended_only_by_aligning():
    state, rng = (
        labelled(Crowd(n_agents=150, n_frames=60, density=2), 1.6),
        np.random.default_rng(0),
    )
    x, truth = state.design.table.positions[0, ::60], state.labels
    stuck = settle(replace(state, labels=(truth + (x > np.median(x))) % 3), rng)
    assert match(stuck.labels, truth)[0] < 0.9
    for _ in range(2):
        stuck = settle(align_domains(stuck, rng), rng)
    assert match(stuck.labels, truth)[0] > 0.98


def test_only_species_that_mirror_each_other_are_in_doubt_of_their_names():
    mirrored = cored([[1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [1.0, 1.0, -1.0]])
    state = labelled(Crowd(mirrored, n_agents=150, n_frames=60, density=0.3), 1.6)
    adrift = align_domains(state, np.random.default_rng(0)).adrift
    assert adrift[state.labels < 2].max() > 0.5 and not adrift[state.labels == 2].any()


def test_three_species_that_sort_keep_their_names():
    # Renamings that differ only in species that a region lacks would tie, and so would two
    # unlike regions, until one of them has met the third species.
    state = labelled(Crowd(cored(0.8 * np.eye(3) - 0.3), n_frames=100, density=2, sigma=0.5), 1.6)
    aligned = align_domains(revise_noise(state), np.random.default_rng(0))
    assert match(aligned.labels, state.labels)[0] > 0.95 and np.mean(aligned.adrift > 0.1) < 0.15


def test_whoever_is_renamed_on_slight_evidence_is_in_doubt():
    state = labelled(Crowd(n_frames=100), 1.6)
    for seed in range(4):
        aligned = align_domains(state, np.random.default_rng(seed))
        wrong = match(aligned.labels, state.labels)[1][state.labels] != aligned.labels
        assert np.mean(wrong & (aligned.adrift < 0.1)) < 0.02


def scattered_clusters(own_pull):
    """Species 0 and 1 mirror each other if the latter's ``own_pull`` is 1."""
    cubics = [[1.0, -1.0, 0.0], [-1.0, own_pull, 0.0], [1.0, 1.0, -1.0]]
    return labelled(Crowd(cored(cubics), n_frames=150, density=0.3, sigma=0.1), 1.6)


def test_an_inexact_mirror_lets_a_cluster_tell_its_own_names():
    state = scattered_clusters(0.5)
    aligned = align_domains(state, np.random.default_rng(0))
    assert np.mean(aligned.labels == state.labels) > 0.95 and np.mean(aligned.adrift > 0.1) < 0.2


def test_an_exact_mirror_does_not_though_the_kernels_were_fitted_to_those_names():
    aligned = align_domains(scattered_clusters(1.0), np.random.default_rng(0))
    assert np.mean(aligned.adrift > 0.1) > 0.5


@pytest.mark.parametrize("order", [1, 2])
def test_the_cost_of_renaming_all_is_what_a_recount_gives(order):
    state = labelled(Crowd(n_agents=15, n_frames=30, order=order), reach=1.6)
    design, table = state.design, state.design.table
    renamings = np.array([[0, 1, 2], [1, 2, 0], [1, 0, 2]])

    def squares(names):
        where = design.geometry.state, names[state.kinds]
        errors = table.rates - state.dynamics.force(design.geometry.neighbours, *where)
        errors = design.smoothing.apply(errors, table.links) * design.weights
        return np.bincount(table.agent, np.sum(errors**2, axis=0))

    recount = np.array([squares(names) for names in renamings])
    assert_allclose(_inner_costs(state, renamings, 1e-20), recount - recount[0], rtol=1e-3)


def test_renamings_compose_where_the_result_is_among_them():
    renamings = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1]]
    for (g, h), found in np.ndenumerate(_compositions(np.array(renamings))):
        both = [renamings[g][label] for label in renamings[h]]
        assert renamings[found] == (both if both in renamings else renamings[h])


def test_rare_species_are_not_alike_for_being_rare():
    cubics = [[1.0, 0.0, 0.0], [1.0, 1.0, -1.0], [0.0, -1.0, -1.0]]
    crowd = Crowd(cored(cubics), (0.84, 0.08, 0.08), n_agents=150, n_frames=60)
    assert align_domains(labelled(crowd, 1.6), np.random.default_rng(0)) is None


@pytest.mark.parametrize(
    ("species", "codes", "order", "names"),
    [
        ([2, -1, 2], [0, -1, 0], [2, 1, 0], ["0", "1", "2"]),
        ([1.0, np.nan, 0.0], [1, -1, 0], [0, 1, 2], ["0", "1", "2"]),
        (["10", "", "9"], [1, -1, 0], [0, 1, 2], ["9", "10", "new 2"]),
        ({"c": "wolf"}, [-1, -1, 0], [0, 2, 1], ["wolf", "new 1", "new 2"]),
        (None, [-1, -1, -1], [2, 1, 0], ["0", "1", "2"]),
    ],
)
def test_given_labels_keep_their_numbers_or_names(species, codes, order, names):
    given = Given.of(species, ["a", "b", "c"])
    ranking, called = given.numbering(np.array([1, 5, 9]))
    assert (list(given.codes), list(ranking), called) == (codes, order, names)
