"""Edges that outlast a change. A pair, a type and a stretch of epochs are penalised once."""

from collections.abc import Sequence

import numpy as np

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.regression.scores import MAX_ROUNDS
from hetips.search.epochs.choice import Choice
from hetips.search.epochs.graphs import Graph
from hetips.search.epochs.rows import Slots
from hetips.search.epochs.ties import chain, stretches
from hetips.search.epochs.weights import END_COST, Prior

# The most columns in a problem over consecutive epochs, and the most entries in a batch of them.
_MOST_COLUMNS, _MOST_ENTRIES = 1000, 2e7


def join_in_time(graphs: Sequence[Graph], prior: Prior) -> None:
    """Choose the graphs of one run's epochs together, as many at a time as there is room for."""
    first, objective = graphs[0], graphs[0].rows.objective
    if len(graphs) < 2 or objective.known.graph is not None or not (sample := [*first.problems()]):
        return
    n_problems, size = sample[0].moments.shape
    n_stretches = min(_MOST_COLUMNS, np.sqrt(_MOST_ENTRIES / n_problems)) / size
    count = max(int(np.sqrt(2 * n_stretches + 0.25) - 0.5), 2)
    for start in range(0, len(graphs) - 1, count):
        some = graphs[start : start + count]
        for epochs in zip(*(graph.problems() for graph in some), strict=True):
            types = np.array([graph.types[epochs[0].pairs] for graph in some])
            chosen = _choose(epochs, prior, first.edge_cost, types)
            for graph, weights, labels in zip(some, *chosen, strict=True):
                graph.put(epochs[0], weights, labels)


def _choose(
    epochs: Sequence[Slots], prior: Prior, edge_cost: float, start: Ints
) -> tuple[Floats, Ints]:
    """Weights and types (E, A, S). An edge's penalty for ending is higher where few edges do."""
    slots, (first, after) = chain(epochs), stretches(len(epochs))
    numbers, shape = np.arange(len(epochs) + 1)[:, None], (start.shape[1], len(first), -1)
    covers = (first <= numbers[:-1]) & (numbers[:-1] < after)

    def solve(costs: Floats, types: Ints) -> tuple[Floats, Ints]:
        for _ in range(MAX_ROUNDS):
            found = Choice(slots, prior, costs).search(types.reshape(len(types), -1))
            weights, types = (array.reshape(shape) for array in found[:2])
            if not (clashes := _clashes(weights, types, covers, prior)).any():
                break
            costs[np.repeat(clashes.reshape(len(types), -1), slots.n_types, axis=1)] = np.inf
        return weights * ~clashes, types * ~clashes

    apart = np.zeros(slots.sources.shape, dtype=np.int64).reshape(shape)
    apart[:, after - first == 1] = start.swapaxes(0, 1)
    costs = slots.costs(max(edge_cost - prior.discount, 0))
    ends_early = _by_column((first > 0) | (after < len(epochs)), slots)
    types = solve(costs + END_COST * ends_early, apart)[1]
    counts = np.count_nonzero(types, axis=(0, 2))
    crosses = (first < numbers) & (numbers < after)
    lasting, ending = crosses @ counts, ((first == numbers) | (after == numbers)) @ counts
    # Where few edges end, ending one costs up to as much as an edge does.
    ends = np.clip(4 * np.log((lasting + 1) / (ending + 1)), 0, edge_cost)
    # Where most end, the graph was drawn anew, and one epoch says nothing of the next.
    barred = np.any(crosses[ending > lasting], axis=0)
    of_ends = np.where(barred, np.inf, ends[first] + ends[after])
    weights, types = solve(costs + _by_column(of_ends, slots), apart if barred.any() else types)
    labels = np.max(types * covers[:, None, :, None], axis=2)
    return np.einsum("ais,ei->eas", weights, covers), labels


def _by_column(of_stretches: Floats, slots: Slots) -> Floats:
    return np.repeat(of_stretches, slots.moments.shape[1] // len(of_stretches))


def _clashes(weights: Floats, types: Ints, covers: Mask, prior: Prior) -> Mask:
    """The stretches (A, I, S) that overlap a heavier one of the same pair, and are not its type."""
    ranks = np.argsort(np.argsort(weights, axis=1), axis=1)
    heavier = ranks[:, None] > ranks[:, :, None]
    adds = (types[:, None] == types[:, :, None]) & ~prior.alike[types - 1][:, None]
    return (types > 0) & np.any((covers.T @ covers)[..., None] & heavier & ~adds, axis=2)
