"""Edges that only echo an agent's own past.

A follower trails its leader, so the gap between them shows where the leader has been going. A
leader on a course of its own is then well predicted as if its followers pushed it away. Such edges
need a kernel that few other agents have, and say nothing that the leader's own past does not.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Mask
from hetips.regression.scores import COEFFICIENT_PENALTY, FAR_WORSE, NOTHING_LEFT
from hetips.regression.smoothing import filter_rows
from hetips.search.graph.state import State

# The past is the last few rates, and their running means over so many steps.
_LAGS, _MEMORIES = 4, np.array([4.0, 16.0, 64.0])


def find_echoed(state: State) -> Mask:
    """The agents (N,) whose own past explains them as well as their edges do, by Granger's test."""
    found, fit, agents = state.best.structure, state.best_residuals, state.agents
    uses = np.array([(found.types == q + 1).any(axis=1) for q in range(found.n_types)])
    rare = uses[uses.sum(axis=1) <= max(len(agents) / 3, 1)]
    echoed = np.zeros(len(found.types), dtype=bool)
    if found.n_types < 2 or not len(rare):
        return echoed
    weights, rates = fit.by_agent(fit.factors), fit.by_agent(fit.filtered(fit.rates))
    errors, motion = (fit.rows.totals(each) for each in (fit.squares, fit.motion))
    shares = errors[agents] / (motion[agents] + 1e-300)
    for row in np.flatnonzero(rare.any(axis=0)[agents]):
        agent, usual = agents[row], np.median(np.delete(shares, row)) + state.problem.resolution
        # Without noise, every track follows from its past. Edges then stand by their exactness.
        if shares[row] < min(FAR_WORSE * usual, NOTHING_LEFT):
            continue
        fitted = rates[:, row] - fit.by_agent(fit.values)[:, row]
        links, least = state.design.steps.links(agent), min(usual, shares[row]) / 2
        gain = _gain_beyond_past(rates[:, row], fitted, weights[row], links, least)
        without = found.types * (np.arange(len(echoed)) != agent)[:, None]
        penalty = state.objective.structure_cost(found.types)
        penalty -= state.objective.structure_cost(without)
        # A kernel that only this agent has goes with its edges.
        kernels = (state.best.cost - state.objective.structure_cost(found.types)) / found.n_types
        echoed[agent] = gain < penalty + kernels * np.sum(rare[:, agent] / rare.sum(axis=1))
    return echoed


def _gain_beyond_past(
    rates: Floats, fitted: Floats, weights: Floats, links: Mask, least: float
) -> float:
    """The score that one agent's ``fitted`` rates (components, steps) gain over its past alone.

    Errors under the ``least`` share of the motion count as equal.
    """
    kept = np.logical_and.reduce([np.roll(links, k) for k in range(_LAGS)])
    table = (np.array([*_past(rates, links), fitted, rates]) * weights)[..., kept]
    table = table.reshape(len(table), -1).T
    if len(table) < COEFFICIENT_PENALTY * table.shape[1]:
        return np.inf
    # The last column of this factor holds what each regressor explains beyond those before it.
    squares = np.asarray(np.linalg.qr(table, mode="r"))[:, -1] ** 2
    without, left = np.maximum([squares[-2:].sum(), squares[-1]], least * squares.sum())
    return float(len(table) * np.log(without / left))


def _past(rates: Floats, links: Mask) -> list[Floats]:
    means = []
    for memory in _MEMORIES:
        rows = np.vstack([rates, np.ones(len(links))])
        factor = np.column_stack(
            [np.full(len(links), 1 / memory), (1 - memory) * links, 0.0 * links]
        )
        filter_rows(rows, factor, np.zeros((2, len(rows))))
        means.append(np.roll(rows[:-1] / rows[-1], 1, axis=1))
    return [*(np.roll(rates, k + 1, axis=1) for k in range(_LAGS)), *means]
