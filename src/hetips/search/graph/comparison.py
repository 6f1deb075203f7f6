"""One score for whole accounts of the same tracks, whatever their terms and noise models.

It is minus twice the log likelihood, with a variance for each agent, plus the penalties. Errors
that last count as fewer. A free coefficient costs more the more exact the fit, since it must then
be given to more digits. So among accounts that fit equally, that with fewest parameters wins.
"""

from dataclasses import replace

import numpy as np
from scipy.fft import rfft

from hetips.core.support.arrays import Floats
from hetips.data.phrases import count
from hetips.regression.own import own_penalty
from hetips.regression.residuals import Residuals
from hetips.regression.scores import COEFFICIENT_PENALTY
from hetips.regression.shared import fit_shared, with_shared
from hetips.search.graph.state import State
from hetips.search.selection.descent import evaluate

# The usual penalties allow for a coefficient that is known to a tenth.
_USUAL_PRECISION = 100.0
# The share of the squared motion that integrating between frames can leave of an exact model.
_INTEGRATION = 1e-10
# Below this share of it, no prior is stiff enough to show that a straight kernel has no wiggles.
_WIGGLES = 1e-6
# An exact fit has at least one independent equation in so many steps.
_BRIEF = 10.0


def advantage(one: State, other: State) -> float:
    """How much better the first scores. Both are judged under the same weights of steps."""
    states, by_agent = (one, other), one.residuals.by_agent
    weights = np.sqrt(one.residuals.factors * other.residuals.factors)
    fits = [_with_common_noise(each.best_residuals) for each in states]
    counts = len(fits[0].raw) * np.count_nonzero(by_agent(weights), axis=1)
    # Errors that the splines or the integration could cause count as equal.
    least = max(one.problem.resolution, other.problem.resolution, _INTEGRATION)
    least += min(one.problem.doubt, other.problem.doubt)

    def squares(fit: Residuals, values: Floats) -> Floats:
        return np.sum(by_agent(fit.filtered(values) * weights) ** 2, axis=(0, 2)) + 1e-200

    def misfits(fit: Residuals) -> tuple[Floats, Floats, Floats]:
        """For each agent: that of one equation, its steps of correlation, and its precision."""
        whole = with_shared(fit, None)
        motion = squares(fit, whole.rates)
        left = squares(fit, fit.raw)
        diagonal = by_agent(fit.smoothing.factor(fit.rows.links)[:, 0])
        logs = -2 * np.mean(np.log(diagonal), axis=1)
        if fit.shared is not None:
            # The vectors are random effects. They take up some of each agent's noise, and their
            # changes cost as much as one more agent's errors would.
            left /= 1 - fit.shared.leverages[one.agents]
            changes = np.diff(whole.raw - fit.raw, prepend=0) * fit.rows.links
            size = np.sum(squares(fit, changes) / (left + least * motion)) / 2
            logs += np.log(max(size, 1)) / len(logs)
        errors = by_agent(fit.values * weights).swapaxes(0, 1)
        correlations = [max(fit.rows.correlation(each), _narrowness(each)) for each in errors]
        # The floor is a share of the motion before any filter, so that both accounts have the same.
        plain = np.sum(by_agent(whole.rates * fit.rows.weights * weights) ** 2, axis=(0, 2))
        logs, floors = logs + np.log(left), np.log(least * plain + 1e-200)
        # How long errors last says little if they are too small to count.
        lasting = np.minimum(correlations, np.where(logs < floors, _BRIEF, np.inf))
        return np.logaddexp(logs, floors), lasting, motion / (left + least * motion)

    logs, correlations, ratios = np.array([*map(misfits, fits)]).swapaxes(0, 1)
    closer = logs.argmin(axis=0), np.arange(len(counts))
    counts = counts / correlations[closer]
    digits = np.log1p(np.median(counts * ratios[closer]) / _USUAL_PRECISION)
    return float(
        counts @ (logs[1] - logs[0]) + _penalty(other, digits, least) - _penalty(one, digits, least)
    )


def n_parameters(state: State) -> float:
    """The weights, the effective number of kernel coefficients, and those of own motion."""
    own = state.design.own
    return _of_pairs(state) + (own.n_coefficients(len(state.agents)) if own else 0)


def naming(winner: State, loser: State) -> State:
    """The ``winner``, with the other as its rival."""
    return replace(winner, problem=replace(winner.problem, rival=describe(loser)))


def describe(state: State) -> str:
    """An account in a phrase."""
    n_edges = int(state.edges.sum())
    parts = {
        "one law for all pairs": state.problem.account.is_alike,
        count(n_edges, "edge") if n_edges else "no edges": state.known.graph is None,
        "a drift, trap or flow": state.design.has_field,
        "shared motion": state.design.steps.shared is not None,
    }
    return " and ".join(phrase for phrase, present in parts.items() if present)


def _narrowness(errors: Floats) -> float:
    """Steps for each independent one, by Bartlett's formula, which also counts oscillations."""
    power = np.abs(rfft(errors)) ** 2 + 1e-100
    return float(np.mean(power**2) / np.mean(power) ** 2 / 2)


def _with_common_noise(fit: Residuals) -> Residuals:
    """An account without shared motion is not blamed once for each agent for errors of them all."""
    return fit if fit.shared is not None else fit_shared(fit)


def _penalty(state: State, digits: float, least: float) -> float:
    """The cost of saying which pairs are edges, of their types, and of each parameter."""
    # A kernel's wiggles are no parameters if they are too small to count as errors.
    found = state.best.structure
    floor = max(least, _WIGGLES) * state.objective.gross_energy / len(state.agents)
    if floor > state.best.variance:
        blurred = evaluate(state.objective.holding(found.types), found.types, found.coef, floor)
        state = replace(state, best=replace(state.best, n_parameters=blurred.n_parameters))
    total = state.objective.description_cost(found.types)
    total += own_penalty(state.design.own, len(state.agents))
    return float(total + COEFFICIENT_PENALTY * _of_pairs(state) + digits * n_parameters(state))


def _of_pairs(state: State) -> float:
    """Free weights take over each kernel's scale."""
    return state.best.n_parameters - state.best.n_types * (state.known.graph is None)
