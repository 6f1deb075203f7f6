"""The distances at which chosen pairs of agents were seen."""

from dataclasses import dataclass

import numpy as np

from hetips.core.sensing.measure import even_sample
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.regression.steps import Steps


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
    """Each chosen pair's mean distance, (N, N), over at most 256 steps; infinite if never seen."""
    return _mean_places(steps, pairs)[0]


def places_in_lane(steps: Steps, agents: Ints) -> Ints:
    """(N, N): k for the agent that is usually k-th ahead of each of ``agents``, −k behind."""
    pairs = np.zeros((steps.n_agents,) * 2, dtype=bool)
    pairs[agents] = steps.together[agents]
    distances, bearings = _mean_places(steps, pairs)
    sides = np.array([bearings > 0, bearings < 0])
    ahead, behind = sides * (1 + np.where(sides, distances, np.inf).argsort().argsort())
    return ahead - behind


def at_place(places: Ints, place: int) -> Mask:
    """The pairs at this place; or at the end of the line on that side, if it is nearer."""
    reached = np.clip(place, places.min(axis=1), places.max(axis=1))
    return (places == reached[:, None]) & (places != 0)


def _mean_places(steps: Steps, pairs: Mask) -> tuple[Floats, Floats]:
    """Mean distances, and with headings by how many steps a source is more often ahead."""
    kept = even_sample(len(steps), 256)
    distances, bearings = np.full(pairs.shape, np.inf), np.zeros(pairs.shape)
    positions = steps.positions[kept]
    for agent in np.flatnonzero(pairs.any(axis=1)):
        gaps = wrap(positions[:, pairs[agent]] - positions[:, agent, None], steps.box)
        r = np.linalg.norm(gaps, axis=-1)
        totals, counts = np.sum(r, axis=0, where=r > 0), np.sum(r > 0, axis=0)
        distances[agent, pairs[agent]] = np.where(counts, totals / np.maximum(counts, 1), np.inf)
        if steps.headings is not None:
            along = np.sum(gaps * steps.headings[kept, agent, None], axis=-1)
            bearings[agent, pairs[agent]] = np.sum(np.sign(along), axis=0, where=r > 0)
    return distances, bearings
