"""A graph's part in the held-out fit: which agents and steps are used, and their refit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.diagnostics.heldout import HeldOut, cross_validate
from hetips.regression.design import Design
from hetips.regression.edge_residuals import find_residuals
from hetips.regression.residuals import Residuals, in_stretches
from hetips.regression.scores import SAMPLED_AGENTS, SAMPLED_STEPS


def hold_out(design: Design, refit: Callable[[Design, Ints], Structure]) -> HeldOut:
    """Cross-validate ``refit`` on an even spread of agents."""
    kept = in_stretches(np.arange(len(design.steps)), 2 * SAMPLED_STEPS)
    design = design.take(np.flatnonzero(kept))
    n_agents = design.steps.n_agents
    count = n_agents if n_agents <= 2 * SAMPLED_AGENTS else SAMPLED_AGENTS
    bare = design.bare(agents := np.linspace(0, n_agents - 1, count).round().astype(int))

    def residuals(factors: Floats) -> Residuals:
        train = design.like(replace(bare, factors=factors))
        return find_residuals(train, agents, refit(train, agents))

    return cross_validate(bare, residuals)
