"""Edges that only echo an agent's own past.

A follower trails its leader, so the gap between them shows where the leader has been going. A
leader on a course of its own is then well predicted as if its followers pushed it away. Such edges
need a kernel that few other agents have, or leave far more error than other agents' edges do. They
say nothing beyond the leader's own past and a smooth course in time.
"""

import numpy as np

from hetips.core.support.arrays import Floats, Mask
from hetips.regression.scores import COEFFICIENT_PENALTY, FAR_WORSE, NOTHING_LEFT
from hetips.regression.smoothing import filter_rows
from hetips.search.graph.saturation import polynomials
from hetips.search.graph.state import State

# The past is the last few rates, and their running means over so many steps.
_LAGS, _MEMORIES = 4, np.array([4.0, 16.0, 64.0])
# A smooth course has a coefficient for every so many steps, in stretches that are long enough.
_SMOOTH = 10


def find_echoed(state: State) -> Mask:
    """The agents (N,) whose own past explains them as well as their edges do, by Granger's test."""
    found, fit, agents = state.best.structure, state.best_residuals, state.agents
    uses = np.array([(found.types == q + 1).any(axis=1) for q in range(found.n_types)])
    rare = uses[uses.sum(axis=1) <= max(len(agents) / 3, 1)]
    echoed = np.zeros(len(found.types), dtype=bool)
    motion = fit.rows.totals(fit.motion * fit.factors**2) + 1e-300
    # Smaller errors are those of the kernels or the integration, and not of a course.
    shares = np.maximum(fit.errors / motion, NOTHING_LEFT**2)[agents]
    misfits = (shares > FAR_WORSE * np.median(shares)) & state.edges[agents].any(axis=1)
    if not len(suspects := np.flatnonzero(misfits | rare.any(axis=0)[agents] & (len(uses) > 1))):
        return echoed
    weights, rates = fit.by_agent(fit.factors), fit.by_agent(fit.filtered(fit.rates))
    pairs = fit.by_agent(fit.filtered(fit.rates - fit.raw - fit.own))
    cost = state.objective.structure_cost(found.types)
    kernels = (state.best.cost - cost) / found.n_types
    for row in suspects:
        agent, usual = agents[row], np.median(np.delete(shares, row))
        # Without noise, any track follows from its past. So edges stand that fit as others' do.
        if shares[row] < FAR_WORSE * usual and not fit.are_white:
            continue
        links = state.design.steps.links(agent)
        least = max(min(usual, shares[row]) / 2, NOTHING_LEFT * shares[row])
        columns = np.array([*_past(rates[:, row], links), pairs[:, row], rates[:, row]])
        gain = _gain_of_last(columns, weights[row], links, least)
        without = found.types * (np.arange(len(echoed)) != agent)[:, None]
        penalty = cost - state.objective.structure_cost(without)
        # A kernel that only this agent has goes with its edges.
        echoed[agent] = gain < penalty + kernels * np.sum(rare[:, agent] / rare.sum(axis=1))
    return echoed


def _gain_of_last(columns: Floats, weights: Floats, links: Mask, least: float) -> float:
    """The score that the last regressor gains beyond the others, and beyond a smooth course.

    The ``columns`` (P, components, steps) end with the response. Errors under the ``least`` share
    of that count as equal.
    """
    kept = np.logical_and.reduce([np.roll(links, k) for k in range(_LAGS)]) & (weights > 0)
    if (count := columns.shape[1] * kept.sum()) < COEFFICIENT_PENALTY * len(columns):
        return np.inf
    # A weight that varied in time would spoil the smooth course, so steps only count or do not.
    kept &= weights > np.median(weights[kept]) / FAR_WORSE
    floor, parts = least * np.sum(columns[-1][:, kept] ** 2), []
    breaks = np.flatnonzero(np.diff(np.flatnonzero(kept)) > 1) + 1
    for part in np.split(columns[..., kept], breaks, axis=-1):
        length = part.shape[-1]
        course = polynomials(length)[:, : length // _SMOOTH * (length > _SMOOTH**2)]
        parts.append(part - part @ course @ course.T)
    table = np.concatenate(parts, axis=-1).reshape(len(columns), -1).T
    # The last column of this factor holds what each regressor explains beyond those before it.
    factor = np.asarray(np.linalg.qr(table, mode="r"))
    # An edge can only act with its own sign.
    gain = factor[-2, -1] ** 2 * (factor[-2, -1] * factor[-2, -2] > 0)
    left = factor[-1, -1] ** 2 + floor
    return float(count * np.log1p(gain / left))


def _past(rates: Floats, links: Mask) -> list[Floats]:
    """Regressors (components, steps) that are known before each step."""
    means = []
    for memory in _MEMORIES:
        rows = np.vstack([rates, np.ones(len(links))])
        factor = np.column_stack(
            [np.full(len(links), 1 / memory), (1 - memory) * links, 0.0 * links]
        )
        filter_rows(rows, factor, np.zeros((2, len(rows))))
        means.append(np.roll(rows[:-1] / rows[-1], 1, axis=1))
    return [*(np.roll(rates, k + 1, axis=1) for k in range(_LAGS)), *means]
