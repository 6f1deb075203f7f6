"""One law for all pairs: a complete graph with equal weights, and a single kernel.

Each agent then has one set of regressors, their sum over all others, however many those are.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.examples import complete_graph
from hetips.core.sensing.blocks import Block, build_block
from hetips.core.sensing.features import PairFeatures
from hetips.core.sensing.problem import Sensing
from hetips.core.structure import NOTHING_KNOWN, Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.regression.design import Design
from hetips.regression.distances import nearest, sample_edges
from hetips.regression.gauss_newton import gauss_newton
from hetips.regression.scores import DECISIVE, LITTLE_LEFT, SAMPLED_AGENTS, SYSTEMATIC
from hetips.search.graph.state import Account, Problem, State

# Weights count as equal while their standard deviation is under the first share of their mean. At
# the second, a fifth of the pairs could lack an edge.
_EQUAL, UNEQUAL = 0.3, 0.5
# The features of a few sources at a time are summed: about so many numbers.
_BLOCK = 2**18


class _MeanFeatures(PairFeatures):
    """The mean over all other agents, in place of whichever source is asked for."""

    def __init__(self, features: PairFeatures) -> None:
        self.features, self.width = features, features.width

    def __call__(self, agent: int, sources: Ints, chunk: slice, dtype: type = np.float64) -> Floats:
        n_agents = self.features.samples.n_agents
        size = self.width * self.features.samples.dimension * (chunk.stop - chunk.start)
        blocks = np.array_split(np.arange(n_agents), min(1 + n_agents * size // _BLOCK, n_agents))
        parts = (self.features(agent, each, chunk, dtype).sum(axis=0) for each in blocks)
        return np.asarray(sum(parts))[None] / (n_agents - 1)


@dataclass(frozen=True)
class _PooledBlock(Block):
    """Every source has the features of the ``mean`` one, which is exact for equal weights."""

    mean: Block

    def project(self, coef: Floats) -> Floats:
        return np.tile(self.mean.project(coef), (self.sources.shape[1],) * 2)

    def mix(self, loadings: Floats) -> Floats:
        return self.mean.mix(loadings.sum(axis=1, keepdims=True)).repeat(loadings.shape[1], axis=2)


def _pool(design: Design, agents: Ints) -> list[Block]:
    """A block for each agent, with one source that stands for all."""
    features, n_agents = _MeanFeatures(design.features()), design.steps.n_agents

    def build(own: Ints) -> Block:
        return build_block(design, features, own, (own[:, None] + 1) % n_agents, True)

    return design.workers.map(build, list(agents[:, None]), "reading the steps")


@dataclass(frozen=True)
class Alike(Account):
    """Every agent acts on every other by the same law."""

    is_alike = True

    def sense(self, design: Design, candidates: Mask | None, agents: Ints) -> Sensing:
        others = ~np.eye(design.steps.n_agents, dtype=bool)
        blocks: list[Block] = []
        for mean in _pool(design, agents):
            sources = np.flatnonzero(others[mean.agents])[None]
            moments, grams = (
                each.repeat(sources.size, axis=1) for each in (mean.moments, mean.own_grams)
            )
            blocks.append(_PooledBlock(mean.agents, sources, mean.energies, moments, grams, mean))
        return Sensing(
            design, others & np.isin(range(len(others)), agents)[:, None], agents, blocks
        )

    def warnings(self, state: State) -> Iterator[Diagnostic]:
        if spread_of_weights(state)[1] > _EQUAL or lasting_neighbours(state).any():
            yield Diagnostic(
                "ambiguous",
                "One law for all pairs is the simplest account that fits, but the data also allow "
                "a graph in which the weights differ, or some pairs have no edge. More runs would "
                "tell the two apart.",
            )


def as_alike(problem: Problem) -> Problem:
    graph = complete_graph(problem.design.steps.n_agents)
    return replace(problem, known=Known(graph, 1 * (graph > 0)), account=Alike())


def pooled_fit(design: Design, agents: Ints) -> tuple[float, float]:
    """The sums of squares without pair terms, and with one law for all, in a single regression."""
    blocks = _pool(design, agents)
    gram, moments = (
        sum(getattr(b, name)[0, 0] for b in blocks) for name in ("own_grams", "moments")
    )
    energy = float(sum(block.energies[0] for block in blocks))
    return energy, energy - float(moments @ np.linalg.lstsq(gram, moments, rcond=1e-12)[0])


def may_replace(alike: State, other: State) -> bool:
    """Whether one law for all, which scores as well as the ``other`` account, can be believed.

    Its weights must be about equal. In place of no edges it must also be more than a rough fit
    whose errors last, since smooth tracks of strangers give that too.
    """
    fit = alike.residuals
    rough = fit.correlation > SYSTEMATIC and fit.total > LITTLE_LEFT * fit.total_motion
    objection = lasting_neighbours(other)[other.edges].mean() > 0.8 if other.edges.any() else rough
    return not objection and spread_of_weights(alike)[0] < UNEQUAL


def lasting_neighbours(state: State) -> Mask:
    """The pairs (N, N) that keep nearer than any others, as in a chain; none if the agents mix.

    A law for all that ends in between moves the agents as a chain would, but most pairs never
    show it.
    """
    steps, agents = state.design.steps, state.agents
    pairs = np.zeros(state.edges.shape, dtype=bool)
    pairs[agents] = agents[:, None] != range(steps.n_agents)
    near = nearest(steps, pairs) & pairs
    if not 0 < near.sum() <= pairs.sum() / 2:
        return np.zeros_like(near)
    short, long = (sample_edges(steps, each[agents], agents)[3] for each in (near, pairs & ~near))
    return near & bool(len(long) and np.quantile(short, 0.9) < np.quantile(long, 0.01))


def spread_of_weights(state: State) -> tuple[float, float]:
    """Bounds on the standard deviation of the true weights over their mean, from a χ² test.

    Free weights gain one noise variance each by chance, and more in proportion to that variance.
    In a long run chance gives up to twice that, since every gap holds its target's past noise.
    """
    best, agents = state.best, state.agents[:: 1 + len(state.agents) // (2 * SAMPLED_AGENTS)]
    held = replace(NOTHING_KNOWN, coef=best.structure.coef)
    own, gain, exposure = state.design.own, 0.0, 1e-200
    common = own.shared_among(own.terms)[own.free_columns] if own else np.zeros(0)
    for each in gauss_newton(state.design, agents, best.structure, held).eliminations:
        gram, weights = np.linalg.pinv(each.inverse), best.structure.graph[each.agent, each.sources]
        change = each.response @ np.append(common, -1)
        gain, exposure = gain + change @ gram @ change, exposure + np.diag(gram) @ weights**2
    freedom = len(agents) * (len(best.structure.graph) - 1)
    margin = 3 * np.sqrt(2 * freedom)
    bounds = gain - best.variance * (freedom + np.array([max(margin, freedom), -margin]))
    bounds -= best.variance * DECISIVE * np.array([1, -1])
    low, high = np.sqrt(np.maximum(bounds, 0) / exposure)
    return float(low), float(high)
