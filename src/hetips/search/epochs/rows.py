"""One epoch's normal equations with the kernels held: a row for each agent."""

from dataclasses import dataclass

import numpy as np

from hetips.core.equations import loadings_of, pair_equations
from hetips.core.sensing.problem import sense
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.search.graph.state import Problem
from hetips.search.selection.objective import Objective


@dataclass(frozen=True)
class Slots:
    """A independent problems of S slots each, with a column for each slot and each of Q types.

    Attributes
    ----------
    targets, sources : (A, S) arrays
        Each slot's pair. A spare slot pairs an agent with itself.
    gram, moments : (A, S·Q, S·Q) and (A, S·Q) arrays
    multipliers : (A, S·Q) array
        What multiplies the penalty of an edge; infinite where it is ruled out.
    """

    targets: Ints
    sources: Ints
    gram: Floats
    moments: Floats
    multipliers: Floats

    @property
    def n_types(self) -> int:
        return self.moments.shape[1] // self.sources.shape[1]

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        return self.targets, self.sources

    def costs(self, edge_cost: float) -> Floats:
        ruled_out = np.isinf(self.multipliers)
        return np.where(ruled_out, np.inf, edge_cost * np.where(ruled_out, 0, self.multipliers))

    def score(self, weights: Floats, types: Ints, costs: Floats) -> Floats:
        """Each problem's score above that of no edges, if the weights are best for these types."""
        loadings = loadings_of(weights, types, self.n_types).reshape(self.moments.shape)
        return np.sum(costs - loadings * self.moments, axis=1, where=loadings > 0)


@dataclass(frozen=True)
class AgentSlots(Slots):
    """A problem for each agent, with a slot for each of its candidate sources."""

    objective: Objective

    def loadings(self, graph: Floats, types: Ints) -> Floats:
        loadings = loadings_of(graph[self.pairs], types[self.pairs], self.n_types)
        return loadings.reshape(self.moments.shape)

    def residual(self, graph: Floats, types: Ints) -> float:
        loadings = self.loadings(graph, types)
        explained = np.vdot(loadings, 2 * self.moments - times(self.gram, loadings))
        return max(self.objective.sensing.energy - float(explained), 0.0)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def build_rows(problem: Problem, candidates: Mask | None) -> AgentSlots:
    """The rows of a problem whose basis is the kernels."""
    sensing = sense(problem.design, candidates)
    objective, n_agents, n_types = problem.objective(sensing), len(sensing.agents), sensing.size
    width = max(block.sources.shape[1] for block in sensing.blocks)
    targets = np.repeat(np.arange(n_agents)[:, None], width, axis=1)
    sources, shape = targets.copy(), (n_agents, width * n_types)
    gram, moments = np.zeros((*shape, shape[1])), np.zeros(shape)
    multipliers = np.full(shape, np.inf)
    for block in sensing.blocks:
        agents, used = block.agents, slice(block.sources.shape[1] * n_types)
        sources[agents, : block.sources.shape[1]] = block.sources
        gram[agents, used, used], moments[agents, used] = pair_equations(block, np.eye(n_types))
        multipliers[agents, used] = objective.column_costs(block, n_types, 1.0)
    return AgentSlots(targets, sources, gram, moments, multipliers, objective)
