"""What a method for graphs hands over, and how that is assessed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hetips.core.sensing.problem import Sensing, spare_equations
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.graph.chance import Chance
from hetips.diagnostics.heldout import HeldOut
from hetips.regression.design import Design
from hetips.regression.edge_residuals import EdgeResiduals
from hetips.regression.scores import SAMPLED_AGENTS
from hetips.search.graph.state import Account

EQUATIONS_PER_PARAMETER = 3
# A missing edge needs evidence too: about this many edges an agent must have been findable.
FINDABLE_DEGREE = 10
LITTLE_R2 = 0.3


@dataclass(frozen=True)
class Solution:
    """A graph's fit to all agents.

    Attributes
    ----------
    edges : (N, N) mask
        The pairs that have an edge, in any epoch.
    warnings
        Those that only the method knows of.
    blind : (n, 2) array
        Candidate pairs of which the data say nothing.
    unclassified : (N, N, K) array or None
        Z, when the types could not be found.
    correlation, scores, one_run_fits
        As in ``Assessment``.
    """

    design: Design
    edges: Mask
    residuals: EdgeResiduals
    n_parameters: float
    correlation: float
    held_out: HeldOut
    warnings: list[Diagnostic]
    chance: Chance
    account: Account = field(default_factory=Account)
    scores: dict[int, float] = field(default_factory=dict)
    blind: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=int))
    unclassified: Floats | None = None
    one_run_fits: Callable[[], bool] | None = None

    @cached_property
    def variance(self) -> float:
        """That of the noise of a weighted equation, inflated for its correlation in time."""
        freedom = spare_equations(self.design.n_equations.sum(), self.n_parameters)
        least = 1e-12 * self.residuals.total_motion
        return self.correlation * max(self.residuals.total, least, 1e-200) / freedom

    def assessment(self, labels: list[str]) -> Assessment:
        steps, rows = self.design.steps, self.residuals.rows

        def towards(kept: Ints) -> Floats:
            agent, step, count = rows.agent[kept], rows.moment[kept], steps.n_agents
            others = ((agent + k) % count for k in range(1, min(count, SAMPLED_AGENTS)))
            return np.array(
                [steps.pair_vectors(self.design.basis, agent, j, step)[0] for j in others]
            )

        findable = min(steps.n_agents - 1, FINDABLE_DEGREE) * steps.n_agents
        findable *= not self.account.is_alike
        return Assessment(
            self.residuals,
            self.residuals.own,
            labels,
            int(self.design.n_equations.sum()),
            self.n_parameters,
            self.correlation,
            self.held_out,
            found=bool(self.edges.any()) or self.unclassified is not None,
            nothing="No interactions were found: no edge explains",
            needed=EQUATIONS_PER_PARAMETER * max(self.n_parameters, findable, 1),
            least_r2=LITTLE_R2,
            scores=self.scores,
            detectable=self.chance.detectable,
            towards=towards,
            one_run_fits=self.one_run_fits,
            leaders=np.logical_and(self.edges.any(axis=0), ~self.edges.any(axis=1)),
        )


@dataclass(frozen=True)
class Estimate:
    """One graph in whitened coordinates, with errors as ``standard_errors`` returns them."""

    structure: Structure
    graph_se: Floats
    coef_cov: Floats


def find_blind(sensing: Sensing) -> Ints:
    blind = np.zeros(sensing.candidates.shape, dtype=bool)
    for block in sensing.blocks:
        blind[block.pairs] = np.einsum("askk->as", block.own_grams) == 0
    return np.argwhere(blind & sensing.candidates)
