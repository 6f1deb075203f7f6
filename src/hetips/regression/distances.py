"""The distances at which chosen pairs of agents were seen."""

from collections.abc import Iterator

import numpy as np

from hetips.core.sensing.measure import even_sample
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.regression.steps import Steps

# Along a chain, the second neighbours are twice as far as the first.
_NEAR = 1.5


def sample_edges(
    steps: Steps, edges: Mask, agents: Ints, limit: int = 2**17
) -> tuple[Ints, Ints, Ints, Floats]:
    """Rows, sources, steps and distances of the ``edges`` (A, N) into ``agents``.

    Beyond ``limit`` of them, they are an even sample.
    """
    rows, sources = np.nonzero(edges)
    edge, step = np.divmod(even_sample(len(rows) * len(steps), limit), len(steps))
    row, source = rows[edge], sources[edge]
    gaps = wrap(steps.positions[step, source] - steps.positions[step, agents[row]], steps.box)
    r = np.sqrt(np.einsum("nd,nd->n", gaps, gaps))
    apart = r > 0
    return row[apart], source[apart], step[apart], r[apart]


def mean_distances(steps: Steps, pairs: Mask) -> Floats:
    """Each chosen pair's mean distance, (N, N); infinite if the two were never seen together."""
    distances = np.full(pairs.shape, np.inf)
    for agent, _, gaps in sample_gaps(steps, pairs):
        r = np.linalg.norm(gaps, axis=-1)
        totals, counts = np.sum(r, axis=0, where=r > 0), np.sum(r > 0, axis=0)
        distances[agent, pairs[agent]] = np.where(counts, totals / np.maximum(counts, 1), np.inf)
    return distances


def nearest(steps: Steps, pairs: Mask) -> Mask:
    """The ``pairs`` (N, N) that are about as near, on average, as their target's nearest."""
    distances = mean_distances(steps, pairs)
    return np.asarray(distances < _NEAR * distances.min(axis=1, keepdims=True))


def sample_gaps(steps: Steps, pairs: Mask) -> Iterator[tuple[int, Ints, Floats]]:
    """Each target of the ``pairs``, at most 256 steps, and the gaps (steps, sources, d) then."""
    kept = even_sample(len(steps), 256)
    positions = steps.positions[kept]
    for agent in np.flatnonzero(pairs.any(axis=1)).tolist():
        yield agent, kept, wrap(positions[:, pairs[agent]] - positions[:, agent, None], steps.box)
