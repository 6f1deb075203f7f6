"""The pieces of a fit with epochs, against plain formulas and planted answers."""

from itertools import product

import numpy as np
import pytest

from hetips import BSplineBasis, Trajectories
from hetips.core.equations import loadings_of
from hetips.core.structure import NOTHING_KNOWN
from hetips.regression.design import Design
from hetips.regression.differences import finite_differences
from hetips.search.epochs import ties
from hetips.search.epochs.moves import retype_pairs
from hetips.search.epochs.rows import Slots, build_rows
from hetips.search.epochs.triangles import learn_triangles, triangle_costs
from hetips.search.epochs.weights import (
    Evidence,
    Prior,
    learn_discount,
    learn_prior,
    weigh_evidence,
)
from hetips.search.graph.state import Problem


def design_of(run, order=1):
    data = Trajectories([run], 1.0, list(map(str, range(run.shape[1]))))
    return Design.of(finite_differences(data, order=order), BSplineBasis(2, (0, 30), degree=1))


def random_slots(rng, n_slots=3, n_types=2):
    columns, target = rng.standard_normal((20, n_slots * n_types)), rng.standard_normal(20)
    pairs, multipliers = np.zeros((1, n_slots), dtype=int), np.ones((1, n_slots * n_types))
    slots = Slots(pairs, pairs, (columns.T @ columns)[None], (target @ columns)[None], multipliers)
    return slots, columns, target


def explained(slots, loadings):
    return loadings @ (2 * slots.moments[0] - slots.gram[0] @ loadings)


@pytest.mark.parametrize("most", [200, 4])
def test_symmetric_slots_give_the_residual_of_the_whole_graph(most, monkeypatch):
    monkeypatch.setattr(ties, "_MOST_SLOTS", most)
    rng = np.random.default_rng(0)
    rows = build_rows(Problem(design_of(rng.standard_normal((30, 4, 2))), NOTHING_KNOWN), None)
    graph, types = np.triu(rng.random((4, 4)), 1), np.triu(rng.integers(1, 3, (4, 4)), 1)
    graph, types = graph + graph.T, types + types.T
    for slots in ties.tie(rows, 1.0, True, graph, types):
        without = graph.copy()
        without[slots.pairs] = without[slots.pairs[::-1]] = 0
        loadings = loadings_of(graph[slots.pairs], types[slots.pairs], 2).ravel()
        saved = rows.residual(without, types) - rows.residual(graph, types)
        assert explained(slots, loadings) == pytest.approx(saved)


def test_a_stretch_acts_in_each_epoch_that_it_covers():
    rng = np.random.default_rng(0)
    epochs, loadings = [random_slots(rng)[0] for _ in range(3)], rng.random((6, 6))
    first, after = ties.stretches(3)
    each = [loadings[(first <= e) & (e < after)].sum(axis=0) for e in range(3)]
    expected = sum(map(explained, epochs, each))
    assert explained(ties.chain(epochs), loadings.ravel()) == pytest.approx(expected)


def test_evidence_is_the_weight_that_a_refit_would_give():
    slots, columns, target = random_slots(np.random.default_rng(1))
    evidence = weigh_evidence(slots, np.array([[2, 0, 1]]), Prior.flat(np.ones(2)))
    for slot, q in product(range(3), range(2)):
        design = columns[:, [2 * slot + q, *(c for c in (1, 4) if c // 2 != slot)]]
        assert evidence.weights[slot, q] == pytest.approx(np.linalg.lstsq(design, target)[0][0])
        assert 1 / evidence.precisions[slot, q] == pytest.approx(
            np.linalg.inv(design.T @ design)[0, 0]
        )


def test_two_sources_that_nearly_cancel_are_retyped_together():
    rng = np.random.default_rng(2)
    near = rng.standard_normal(50) + 0.05 * rng.standard_normal((2, 50))
    columns = np.array([near[0], -near[0], near[1], -near[1]])
    types, moments = np.zeros((1, 2), dtype=np.int64), columns @ (near[1] - near[0])
    retype_pairs(
        (columns @ columns.T)[None], moments[None], np.zeros((1, 4)), np.ones((1, 4)), types
    )
    assert types.tolist() == [[2, 1]]


def measured(weights, error, rng):
    estimates = weights + error * rng.standard_normal(weights.shape)
    return Evidence(estimates[:, None], np.full((len(weights), 1), error**-2), 0 * weights)


@pytest.mark.parametrize(("spread", "expected"), [(0, 0), (0.1, 0.1), (0.35, np.inf)])
def test_the_spread_of_weights_is_learned(spread, expected):
    rng = np.random.default_rng(3)
    weights = 2 * (1 + spread * rng.standard_normal(600)) * (rng.random(600) < 0.3)
    prior = learn_prior(measured(weights, 0.15, rng), np.array([2.4]), resolution=0)
    assert prior.spreads[0] == expected
    assert prior.means[0] == pytest.approx(2, rel=0.06)
    assert prior.shares[1] == pytest.approx(0.3, abs=0.05)


def test_a_few_wild_weights_do_not_hide_that_the_rest_are_equal():
    rng = np.random.default_rng(3)
    weights = 2.0 * (rng.random(600) < 0.3)
    weights[:4] = 8
    evidence = measured(weights, 0.15, rng)
    assert learn_prior(evidence, np.array([2.4]), resolution=0.02).spreads[0] == 0


def test_edges_are_cheaper_only_where_many_are_weak():
    rng = np.random.default_rng(4)
    edges = 1.0 * (rng.random(200) < 0.5)
    assert learn_discount(measured(edges, 0.1, rng), 17.0) == 0
    assert learn_discount(measured(edges, 0.27, rng), 17.0) > 5


def test_triangles_are_learned_only_where_types_follow_from_kinds():
    rng = np.random.default_rng(5)
    kinds, others = rng.integers(2, size=(40, 6)), 1 - np.eye(6, dtype=int)
    assert learn_triangles(rng.integers(1, 3, (40, 6, 6)) * others, 2) is None
    types = (1 + (kinds[:, :, None] == kinds[:, None])) * others
    costs = triangle_costs(learn_triangles(types, 2), types[0])
    assert np.array_equal((1 + costs.argmin(axis=2)) * others, types[0])


def test_triangles_in_a_crowd_cannot_outvote_the_motion():
    def dearest(n_agents):
        rng = np.random.default_rng(5)
        kinds = rng.integers(2, size=(40, n_agents))
        agree = (kinds[:, :, None] == kinds[:, None]) ^ (
            rng.random((40, n_agents, n_agents)) < 0.03
        )
        types = (1 + agree) * (1 - np.eye(n_agents, dtype=int))
        return triangle_costs(learn_triangles(types, 2), types[0]).max()

    assert dearest(40) < 1.5 * dearest(8)
