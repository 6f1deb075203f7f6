"""Pairs that share a weight and a type: the two ways along an edge, or an edge over time.

Normal equations add. So a set of tied pairs is one *slot*, whose columns are the sums of theirs,
and choosing among slots is the same problem as choosing among an agent's sources.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.search.epochs.rows import AgentSlots, Slots, times

# Symmetry couples all of a graph's pairs. Beyond this many they take turns, with the rest held.
_MOST_SLOTS = 200


def tie(
    rows: AgentSlots, variance: float, symmetric: bool, graph: Floats, types: Ints
) -> Iterator[Slots]:
    """An epoch's problems, in units of the noise. Each holds the other pairs as they then stand."""
    targets = rows.targets
    if not symmetric:
        yield replace(rows, gram=rows.gram / variance, moments=rows.moments / variance)
        return
    n_agents, n_types = len(graph), rows.n_types
    names = np.minimum(targets, rows.sources) * n_agents + np.maximum(targets, rows.sources)
    pairs = np.unique(names[targets != rows.sources])
    for first in range(0, len(pairs), _MOST_SLOTS):
        part = pairs[first : first + _MOST_SLOTS]
        # Columns of other pairs all go to one more slot, which is then cut off.
        inside, size = np.isin(names, part), (len(part) + 1) * n_types
        slot = np.where(inside, np.searchsorted(part, names), len(part))
        column = (slot[..., None] * n_types + np.arange(n_types)).reshape(n_agents, -1)
        held = rows.loadings(graph, types) * ~np.repeat(inside, n_types, axis=1)
        moments, multipliers = (
            np.bincount(column.ravel(), values.ravel(), size)[None, :-n_types]
            for values in (rows.moments - times(rows.gram, held), rows.multipliers)
        )
        entry = column[:, :, None] * size + column[:, None]
        gram = np.bincount(entry.ravel(), rows.gram.ravel(), size**2).reshape(1, size, size)
        low, high = np.divmod(part[None], n_agents)
        yield Slots(
            low, high, gram[:, :-n_types, :-n_types] / variance, moments / variance, multipliers / 2
        )


def stretches(n_epochs: int) -> tuple[Ints, Ints]:
    """The first epoch of every stretch of consecutive ones, and the epoch after its last."""
    first, after = np.triu_indices(n_epochs + 1, 1)
    return first, after


def chain(epochs: Sequence[Slots]) -> Slots:
    """The same slots in consecutive epochs, as one slot for each stretch that an edge may last."""
    first, after = stretches(len(epochs))
    grams = np.cumsum([0 * epochs[0].gram, *(slots.gram for slots in epochs)], axis=0)
    moments = np.cumsum([0 * epochs[0].moments, *(slots.moments for slots in epochs)], axis=0)
    begin = np.maximum.outer(first, first)
    end = np.maximum(np.minimum.outer(after, after), begin)
    n_problems, size = len(epochs[0].gram), len(first) * moments.shape[-1]
    multipliers = np.max([slots.multipliers for slots in epochs], axis=0)
    return replace(
        epochs[0],
        targets=np.tile(epochs[0].targets, len(first)),
        sources=np.tile(epochs[0].sources, len(first)),
        gram=(grams[end] - grams[begin]).transpose(2, 0, 3, 1, 4).reshape(n_problems, size, size),
        moments=(moments[after] - moments[first]).swapaxes(0, 1).reshape(n_problems, size),
        multipliers=np.tile(multipliers, len(first)),
    )
