"""A graph's residuals as a table of errors."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, wrap
from hetips.diagnostics.error_table import MOST_ROWS, ErrorTable
from hetips.model.dynamics import unit_vectors
from hetips.regression.design import Design
from hetips.regression.residuals import Residuals

_MOST_AGENTS, _STRETCH, _SOURCES = 64, 256, 12


def tabulate(design: Design, residuals: Residuals) -> ErrorTable:
    """As many agents and steps as a table holds, less any that were left out."""
    plain, steps = replace(design, factors=None), design.steps
    agents = np.arange(steps.n_agents)[:: 1 + (steps.n_agents - 1) // _MOST_AGENTS]
    kept = residuals.squares[agents] > 0
    kept &= np.arange(len(steps)) // _STRETCH % (1 + kept.sum() // MOST_ROWS) == 0
    rates = np.array([plain.weigh(agent, steps.observed(agent)) for agent in agents])
    row, step = np.nonzero(kept)
    agent = agents[row]

    def towards() -> Floats:
        others = (agent + np.arange(1, min(steps.n_agents, _SOURCES))[:, None]) % steps.n_agents
        gaps = wrap(steps.positions[step, others] - steps.positions[step, agent], steps.box)
        return np.nan_to_num(unit_vectors(gaps)).swapaxes(1, 2)

    return ErrorTable(
        raw=residuals.raw[agent, :, step].T,
        errors=residuals.values[agent, :, step].T,
        motion=np.sum(rates**2, axis=1)[kept],
        agent=agent,
        run=steps.run[step],
        links=steps.continues[step] & (np.diff(step, prepend=-2) == 1),
        order=steps.order,
        towards=towards if steps.headings is None else None,
    )
