"""The distances at which chosen pairs of agents were seen."""

from dataclasses import dataclass

import numpy as np

from hetips.core.sensing.measure import even_sample
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.systems import wrap
from hetips.posing.steps import Steps


@dataclass(frozen=True)
class EdgeSample:
    """Displacements ``gaps`` of length ``r``, each along one edge (row, source) at one step."""

    row: Ints
    source: Ints
    step: Ints
    gaps: Floats
    r: Floats


def edge_displacements(steps: Steps, edges: Mask, agents: Ints, limit: int = 2**17) -> EdgeSample:
    """ρ restricted to the ``edges`` (A, N) into ``agents``, sampled beyond ``limit``."""
    rows, sources = np.nonzero(edges)
    edge, step = np.divmod(even_sample(len(rows) * len(steps), limit), len(steps))
    row, source = rows[edge], sources[edge]
    gaps = wrap(steps.positions[step, source] - steps.positions[step, agents[row]], steps.box)
    r = np.sqrt(np.einsum("nd,nd->n", gaps, gaps))
    apart = r > 0
    return EdgeSample(row[apart], source[apart], step[apart], gaps[apart], r[apart])


def mean_distances(steps: Steps, pairs: Mask) -> Floats:
    """Each chosen pair's mean distance, (N, N), over at most 256 steps; infinite if never seen.

    For followers it is the distance while ahead, over the share of the time spent ahead.
    """
    kept, means = even_sample(len(steps), 256), np.full(pairs.shape, np.inf)
    positions = steps.positions[kept]
    for agent in np.flatnonzero(pairs.any(axis=1)):
        gaps = wrap(positions[:, pairs[agent]] - positions[:, agent, None], steps.box)
        r = np.linalg.norm(gaps, axis=-1)
        seen = present = r > 0
        if steps.headings is not None:
            seen = np.sum(gaps * steps.headings[kept, agent, None], axis=-1) > 0
        totals, counts = np.sum(r, axis=0, where=seen) * present.sum(axis=0), seen.sum(axis=0)
        means[agent, pairs[agent]] = np.where(counts, totals / np.maximum(counts, 1) ** 2, np.inf)
    return means
