"""A graph's part in the held-out fit: which agents and steps are used, and their refit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.diagnostics.heldout import HeldOut, cross_validate
from hetips.regression.design import Design
from hetips.regression.edge_residuals import find_residuals
from hetips.regression.residuals import Residuals
from hetips.regression.scores import SAMPLED_AGENTS

# A longer recording is thinned to this many steps.
_MOST_STEPS = 20_000


def hold_out(design: Design, refit: Callable[[Design, Ints], Structure]) -> HeldOut:
    """Cross-validate ``refit`` on an even spread of agents."""
    if (n_steps := len(design.steps)) > _MOST_STEPS:
        # Stretches of a thousand steps are long enough for the filter.
        stretches = np.arange(n_steps) // 1000
        design = design.take(np.flatnonzero(stretches % (1 + n_steps // _MOST_STEPS) == 0))
    n_agents = design.steps.n_agents
    count = n_agents if n_agents <= 2 * SAMPLED_AGENTS else SAMPLED_AGENTS
    bare = design.bare(agents := np.linspace(0, n_agents - 1, count).round().astype(int))

    def residuals(factors: Floats) -> Residuals:
        train = design.like(replace(bare, factors=factors))
        return find_residuals(train, agents, refit(train, agents))

    return cross_validate(bare, residuals)
