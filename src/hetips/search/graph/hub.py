"""One agent that acts on most of the others, as a dog does on a herd.

Where errors last, each such edge can be too weak for its penalty, although together they are plain.
The source need be named only once, so its edges pay a small part of that penalty.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hetips.core.sensing.problem import Sensing
from hetips.core.support.arrays import Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.search.graph.state import Account, Problem, State
from hetips.search.selection.objective import Objective

# A hub explains this many times as much as any other source, and its edges pay this share.
_STANDS_OUT, _PENALTY = 1.5, 0.25


@dataclass(frozen=True)
class Hub(Account):
    """The ``source`` is expected to act on every other agent."""

    source: int

    def candidates(self, problem: Problem, agents: Ints, screened: Mask) -> Mask:
        """Edges onto the hub are left out, since they would only echo it."""
        pairs = screened | star(len(screened), agents, self.source)
        pairs[self.source] = False
        return pairs

    def objective(self, problem: Problem, plain: Objective) -> Objective:
        usual = super().objective(problem, plain).multipliers
        multipliers = np.ones(plain.sensing.candidates.shape) if usual is None else usual
        multipliers[:, self.source] = _PENALTY
        return replace(plain, multipliers=multipliers)

    def warnings(self, state: State) -> Iterator[Diagnostic]:
        if state.edges[:, self.source].any():
            yield Diagnostic(
                "habit",
                "One agent acts on most of the others, so less evidence was asked for each of its "
                "edges. It may act on fewer, or stand in for something that moves with it.",
            )


def star(n_agents: int, agents: Ints, source: int) -> Mask:
    """The edges (N, N) from the ``source`` to the rest of the ``agents``."""
    edges = np.zeros((n_agents, n_agents), dtype=bool)
    edges[agents[agents != source], source] = True
    return edges


def find_hub(sensing: Sensing) -> int | None:
    """The source that stands out, if any, when each in turn acts on all agents by one law."""
    shape = len(sensing.candidates), sensing.size
    grams, moments = np.zeros((*shape, sensing.size)), np.zeros(shape)
    for block in sensing.blocks:
        np.add.at(grams, block.sources[block.real], block.own_grams[block.real])
        np.add.at(moments, block.sources[block.real], block.moments[block.real])
    gains = np.einsum("sk,skl,sl->s", moments, np.linalg.pinv(grams, 1e-9, True), moments)
    second, first = np.argsort(gains)[-2:]
    return int(first) if gains[first] > _STANDS_OUT * gains[second] else None
