"""Every epoch's graph with the kernels held, and the prior on weights that they share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.search.epochs.choice import Choice
from hetips.search.epochs.moves import retype_pairs
from hetips.search.epochs.rows import AgentSlots, Slots
from hetips.search.epochs.ties import tie
from hetips.search.epochs.triangles import learn_triangles, triangle_costs
from hetips.search.epochs.weights import (
    Evidence,
    Prior,
    learn_discount,
    learn_prior,
    typical_weights,
    weigh_evidence,
)
from hetips.search.selection.moves import assign_types

# An inexact model measures a weight to about this share of it, however precise the tracks.
_RESOLUTION = 0.03
# The prior is learned from no more slots than this.
_MOST_EVIDENCE = 5000


@dataclass
class Graph:
    """One epoch's weights and types, (n, n), and its equations.

    ``variance`` is that of the noise. The model is ``inexact`` if its
    errors are correlated or uneven.
    """

    rows: AgentSlots
    weights: Floats
    types: Ints
    variance: float
    symmetric: bool
    inexact: bool

    @property
    def edge_cost(self) -> float:
        return self.rows.objective.next_edge_cost(self.types)

    @property
    def n_parameters(self) -> float:
        return np.count_nonzero(self.types) / (1 + self.symmetric)

    @property
    def residual(self) -> float:
        return self.rows.residual(self.weights, self.types)

    def copy(self) -> "Graph":
        return replace(self, weights=self.weights.copy(), types=self.types.copy())

    def problems(self) -> Iterator[Slots]:
        return tie(self.rows, self.variance, self.symmetric, self.weights, self.types)

    def put(self, slots: Slots, weights: Floats, types: Ints) -> None:
        for pairs in (slots.pairs, slots.pairs[::-1])[: 1 + self.symmetric]:
            self.weights[pairs], self.types[pairs] = weights, types

    def costs(self, slots: Slots, prior: Prior) -> Floats:
        """(A, S·Q). An edge's penalty; only its prior odds, if its type's weights are alike."""
        rarity = np.full((*self.types.shape, 1), 2.0) * np.log(prior.shares[0] / prior.shares[1:])
        if prior.triangles is not None:
            rarity += triangle_costs(prior.triangles, self.types)
        by_odds = slots.costs(0.0) + rarity[slots.pairs].reshape(slots.moments.shape)
        by_penalty = slots.costs(max(self.edge_cost - prior.discount, 0))
        return np.where(np.tile(prior.alike, slots.sources.shape[1]), by_odds, by_penalty)

    def choose(self, prior: Prior) -> None:
        known = self.rows.objective.known
        for slots in self.problems():
            choice = Choice(slots, prior, self.costs(slots, prior))
            starts = [self.types[slots.pairs]] + ([] if prior.alike.all() else [choice.relax()])
            weights, types, _ = choice.search(*starts)
            if known.graph is not None:
                weights = known.graph[slots.pairs]
                # Every pair has its edge: leaving one out costs more than any could explain.
                costs = slots.costs(-self.rows.objective.sensing.energy / self.variance - 1)
                levels = np.repeat(weights, slots.n_types, axis=1)
                assign_types(slots.gram, slots.moments, costs, types, weights)
                retype_pairs(slots.gram, slots.moments, costs, levels, types)
            self.put(slots, weights, types)

    def evidence(self, prior: Prior) -> Iterator[tuple[Slots, Evidence]]:
        for slots in self.problems():
            yield slots, weigh_evidence(slots, self.types[slots.pairs], prior)


def measure_noise(graphs: Sequence[Graph]) -> None:
    """Set each epoch's noise variance from what its graph leaves unexplained."""
    for graph in graphs:
        graph.variance = graph.rows.objective.variance(graph.residual, graph.n_parameters)


def resolution(graphs: Sequence[Graph]) -> float:
    return _RESOLUTION * graphs[0].inexact


def revise_prior(graphs: Sequence[Graph], prior: Prior) -> Prior:
    """The prior that these graphs, chosen under the present one, point to."""
    first = graphs[0]
    if first.rows.objective.known.graph is not None:
        return prior
    some = graphs[:: 1 + len(graphs) * first.rows.sources.size // _MOST_EVIDENCE]
    weights, types = (np.array([getattr(g, name) for g in graphs]) for name in ("weights", "types"))
    prior = replace(prior, means=typical_weights(weights, types, prior.means))
    evidence = Evidence.join([each for graph in some for _, each in graph.evidence(prior)])
    # Only independent, Gaussian noise is known to give few false edges.
    discount = 0.0 if first.inexact else learn_discount(evidence, first.edge_cost)
    prior = learn_prior(evidence, prior.means, resolution(graphs))
    return replace(prior, discount=discount, triangles=learn_triangles(types, len(prior.means)))
