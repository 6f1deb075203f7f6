"""A graph's part in the held-out fit: which agents and steps are used, and their refit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.diagnostics.heldout import HeldOut, cross_validate
from hetips.regression.design import Design
from hetips.regression.residuals import find_residuals

Refit = Callable[[Design, Ints], Structure]

# A longer recording is thinned to this many steps, in stretches long enough to be smoothed.
_MOST_STEPS, _STRETCH = 20_000, 1000
# Beyond this many agents, a sample of half as many stands for them.
_MOST_AGENTS = 24
# A stay that still gives stretches of two steps.
_BRIEFEST = 10


def hold_out(design: Design, refit: Refit) -> HeldOut:
    """Cross-validate ``refit`` on an even spread of agents."""
    if (n_steps := len(design.steps)) > _MOST_STEPS:
        stretches = np.arange(n_steps) // _STRETCH
        design = design.take(np.flatnonzero(stretches % (1 + n_steps // _MOST_STEPS) == 0))
    steps = design.steps
    factors = np.ones(steps.weights.shape) if design.factors is None else design.factors
    count = steps.n_agents if steps.n_agents <= _MOST_AGENTS else _MOST_AGENTS // 2
    agents = np.linspace(0, steps.n_agents - 1, count).round().astype(int)
    plain = replace(design, factors=None)
    observed = np.array([np.sum(plain.weigh(a, steps.observed(a)) ** 2, axis=0) for a in agents])
    counted = factors[:, agents].T > 0
    observed *= counted

    def errors_without(test: Mask) -> Floats:
        train = replace(plain, factors=factors * ~test[:, None])
        return find_residuals(train, agents, refit(train, agents)).squares * counted

    step, weights = (
        np.broadcast_to(np.arange(len(steps)), observed.shape),
        factors[:, agents].T ** 2,
    )
    n_equations = steps.n_components * (steps.weights[:, agents].T > 0) * counted
    stay = max(float(np.median(np.count_nonzero(n_equations, axis=1))), _BRIEFEST)
    return cross_validate(steps.run, step, observed, weights, n_equations, errors_without, stay)
