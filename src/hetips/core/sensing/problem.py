"""The regression problems of many agents, grouped into blocks and routed by their size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hetips.core.sensing.blocks import Block, build_block
from hetips.core.sensing.operator import Operator
from hetips.core.support.arrays import Ints, Mask
from hetips.core.support.workers import Output, Workers

# Bytes of Gram matrices held in all, beyond which agents are streamed, and in one block.
GRAM_BUDGET = 2**30
_BLOCK_BYTES = 2**21
# Gram matrices lose residuals below this share of the signal's energy to rounding.
_PRECISION = 1e-12


@dataclass(frozen=True)
class Sensing:
    """One least-squares problem for each of some agents, over its candidate sources."""

    operator: Operator
    candidates: Mask
    agents: Ints
    blocks: list[Block]

    @property
    def size(self) -> int:
        """K, the number of whitened coordinates."""
        return self.operator.whitening.size

    @cached_property
    def energy(self) -> float:
        """The residual sum of squares of predicting zero."""
        return float(sum(block.energies.sum() for block in self.blocks))

    @cached_property
    def n_equations(self) -> int:
        return int(self.operator.n_equations[self.agents].sum())

    @property
    def n_steps(self) -> int:
        """A whitened kernel of length one has about this sum of squares on one edge."""
        return len(self.operator.steps)

    @property
    def workers(self) -> Workers:
        return self.operator.workers

    def freedom(self, n_parameters: float) -> float:
        return spare_equations(self.n_equations, n_parameters)

    def variance(self, residual: float, n_parameters: float) -> float:
        """The noise variance that a residual sum of squares implies; never zero."""
        return max(residual, _PRECISION * self.energy, 1e-200) / self.freedom(n_parameters)

    def map(self, function: Callable[[Block], Output]) -> list[Output]:
        return self.workers.map(function, self.blocks)


def spare_equations(n_equations: int, n_parameters: float) -> float:
    """Equations left over after fitting; a twentieth of them at least."""
    return max(n_equations - n_parameters, 0.05 * n_equations, 1)


def sense(
    operator: Operator,
    candidates: Mask | None = None,
    agents: Ints | None = None,
    gram_budget: int = GRAM_BUDGET,
) -> Sensing:
    """Build the problems of ``agents`` (default all) over ``candidates`` (default every pair)."""
    n_agents = operator.steps.n_agents
    agents = np.arange(n_agents) if agents is None else agents
    chosen = np.zeros((n_agents, n_agents), dtype=bool)
    chosen[agents] = True if candidates is None else candidates[agents]
    np.fill_diagonal(chosen, False)
    features = operator.features()

    def build(plan: tuple[Ints, bool]) -> Block:
        members, hold = plan
        counts = chosen[members].sum(axis=1)
        sources = np.repeat(members[:, None], max(counts.max(), 1), axis=1)
        sources[np.arange(sources.shape[1]) < counts[:, None]] = np.nonzero(chosen[members])[1]
        return build_block(operator, features, members, sources, hold)

    plans = list(_plan_blocks(operator, agents, chosen[agents].sum(axis=1), gram_budget))
    return Sensing(
        operator, chosen, agents, operator.workers.map(build, plans, "reading the steps")
    )


def _plan_blocks(
    operator: Operator, agents: Ints, counts: Ints, budget: int
) -> Iterator[tuple[Ints, bool]]:
    """Group agents with similar numbers of sources, and hold the cheapest Gram matrices first."""
    order = np.argsort(counts, kind="stable")
    agents, sizes = agents[order], 8 * (np.maximum(counts[order], 1) * operator.whitening.size) ** 2
    # A long recording makes even small blocks slow to build: leave a share for another thread.
    slow = len(operator.steps) * int(sizes.sum()) > 2**30
    most = max(len(agents) // 2, 1) if slow else len(agents)
    start = 0
    while start < len(agents):
        padded = sizes[start : start + most] * np.arange(1, len(sizes[start : start + most]) + 1)
        count = max(int(np.searchsorted(padded, min(_BLOCK_BYTES, budget), side="right")), 1)
        hold = bool(padded[count - 1] <= budget)
        budget -= int(padded[count - 1]) * hold
        yield agents[start : start + count], hold
        start += count
