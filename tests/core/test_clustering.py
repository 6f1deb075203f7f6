"""Algorithms 2, 3, 6 and 7, and thresholds derived from an estimate."""

from functools import partial
from itertools import product

import numpy as np
import pytest

from hetips.core.clustering import (
    Outcome,
    cluster_directions,
    cluster_positions,
    search_n_types,
    spread,
)
from hetips.core.examples import complete_graph, random_graph, random_types
from hetips.core.kmeans import kmeans, unit_rows
from hetips.core.metrics import is_exact
from hetips.core.systems import embed
from hetips.core.thresholds import derive_angles, derive_z0

KERNELS = np.array([[1.0, 0, -1], [0, 1, 0], [0.2, 0.2, -0.2]])
NOISE = 0.01


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def planted(graph, coef, rng):
    types = random_types(graph, coef.shape[1], rng)
    return types, embed(graph, types, coef) + rng.normal(0, NOISE, (*graph.shape, len(coef)))


@pytest.mark.parametrize("spherical", [False, True])
def test_kmeans_finds_the_best_of_all_partitions(spherical, rng):
    points = rng.standard_normal((9, 3)) * rng.uniform(0.1, 10, (9, 1)) ** spherical
    seen = unit_rows(points) if spherical else points

    def centres(labels):
        means = np.array([seen[labels == q].mean(axis=0) for q in (0, 1)])
        return unit_rows(means) if spherical else means

    def cost(labels):
        return np.sum((seen - centres(labels)[labels]) ** 2)

    splits = [np.array(labels) for labels in product((0, 1), repeat=9) if 0 < sum(labels) < 9]
    labels, found = kmeans(points, 2, rng, spherical=spherical)
    assert cost(labels) == pytest.approx(min(map(cost, splits)))
    assert found == pytest.approx(centres(labels))


def test_kmeans_drops_clusters_that_it_cannot_fill(rng):
    labels, centres = kmeans(np.repeat(np.eye(2), 3, axis=0), 5, rng, spherical=True)
    assert centres[labels] == pytest.approx(np.repeat(np.eye(2), 3, axis=0))
    assert len(centres) == 2


def test_algorithm_2_orders_types_by_first_appearance_and_tells_opposites_apart(rng):
    types, embedding = planted(random_graph(10, 0.2, rng), KERNELS, rng)
    found = cluster_directions(embedding, 0.1, 3, rng)
    assert np.array_equal(found.types, types)
    assert found.centres == pytest.approx(unit_rows(KERNELS.T).T, abs=0.03)


def test_a_threshold_above_every_row_is_a_named_failure(rng):
    found = cluster_directions(np.ones((3, 3, 2)), 10, 2, rng)
    assert found.outcome is Outcome.NO_EDGES
    assert "z0" in found.outcome.advice


@pytest.mark.parametrize("start", [1, 3, 7])
def test_algorithms_3_and_7_find_the_number_of_types_from_either_side(start, rng):
    types, embedding = planted(graph := complete_graph(8), KERNELS, rng)
    for cluster in (
        partial(cluster_directions, embedding, 0.1),
        partial(cluster_positions, embedding, graph),
    ):
        found = search_n_types(embedding, partial(cluster, rng=rng), 1.0, 0.6, start, 8)
        assert found.outcome is Outcome.SUCCESS
        assert np.array_equal(found.types, types)


@pytest.mark.parametrize(
    ("min_separation", "max_types", "outcome"),
    [(2.0, 8, Outcome.OSCILLATION), (1.0, 2, Outcome.OUT_OF_RANGE)],
)
def test_a_search_that_cannot_succeed_ends_with_advice(min_separation, max_types, outcome, rng):
    _, embedding = planted(random_graph(10, 0.2, rng), KERNELS, rng)
    cluster = partial(cluster_directions, embedding, 0.1, rng=rng)
    found = search_n_types(embedding, cluster, min_separation, 0.6, 1, max_types)
    assert found.outcome is outcome
    assert "n_types" in outcome.advice


@pytest.mark.parametrize("floor", [None, 0.2], ids=["complete", "weighted"])
def test_algorithm_6_returns_the_kernels_even_when_only_size_parts_them(floor, rng):
    graph = complete_graph(10) if floor is None else random_graph(10, floor, rng)
    coef = np.array([[1.0, 2.0], [1.0, 2.0]])
    types, embedding = planted(graph, coef, rng)
    found = cluster_positions(embedding, graph, 2, rng)
    assert np.array_equal(found.types, types)
    assert found.centres == pytest.approx(coef, abs=0.03)


def test_spread_is_the_widest_angle_within_a_type(rng):
    angles = rng.uniform(0, 1, (30, 30))
    types = rng.integers(0, 3, angles.shape)
    embedding = rng.uniform(1, 5, (30, 30, 1)) * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    assert spread(embedding, types) == pytest.approx(
        max(np.ptp(angles[types == q]) for q in (1, 2))
    )


@pytest.mark.parametrize("n_types", [1, 2, 3])
def test_derived_thresholds_recover_the_types(n_types, rng):
    types, embedding = planted(random_graph(10, 0.2, rng), KERNELS[:, :n_types], rng)
    errors = np.full(types.shape, NOISE * np.sqrt(3))
    z0 = derive_z0(np.linalg.norm(embedding, axis=-1).ravel(), errors.ravel())
    cluster = partial(cluster_directions, embedding, z0, rng=rng)
    found = search_n_types(embedding, cluster, *derive_angles(embedding, errors, cluster, 6), 6)
    assert found.outcome is Outcome.SUCCESS
    assert is_exact(types, found.types)
