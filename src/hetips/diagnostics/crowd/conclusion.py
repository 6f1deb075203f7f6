"""From the last state of a fit to its result: probabilities, errors and diagnostics."""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from hetips.core.support.arrays import Floats, Ints
from hetips.data.diagnostics import with_warnings
from hetips.data.labels import Given
from hetips.data.observations import Observations
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.checks import check_fit
from hetips.diagnostics.crowd.checks import check_crowd
from hetips.diagnostics.heldout import cross_validate
from hetips.diagnostics.order import check_order
from hetips.model.crowd_result import CrowdResult
from hetips.regression.crowd.kernels import kernel_blocks, regress
from hetips.regression.crowd.table import make_table
from hetips.regression.residuals import Residuals, is_adequate
from hetips.regression.scores import SURE
from hetips.regression.shared import as_stimulus
from hetips.regression.steps import MIDPOINT
from hetips.search.species.labels import draw_labels
from hetips.search.species.method import CrowdFit
from hetips.search.species.rates import stepping_error
from hetips.search.species.reach import fading_point
from hetips.search.species.state import State

_EQUATIONS_PER_COEFFICIENT = 10
_DRAWS = 6
# Below this mean probability of error, fresh draws of the labels would not move the kernels.
_SETTLED = 0.005
# However common a species is, an agent's own track must favour it this much over all the others.
_OWN_EVIDENCE = 0.6


def conclude(
    state: State, fit: CrowdFit, data: Observations, given: Given, tested: bool
) -> tuple[CrowdResult, Assessment]:
    """An order of 2 is ``tested`` against the first, if so asked."""
    fit.workers.report("checking the fit", 0, 1)
    correlation = state.correlation
    coef, covariance, probability = _average_over_labels(state, fit.rng)
    count, n_pair = state.n_species, state.dynamics.coef[0].size
    error, coarseness = stepping_error(state)
    blocks = kernel_blocks(covariance, state.dynamics) + error[..., None] * error[..., None, :]
    has_forces = fading_point(state, correlation) > 0
    dynamics = replace(
        state.dynamics,
        coef=coef[:, :n_pair].reshape(state.dynamics.coef.shape) * has_forces,
        own=replace(state.dynamics.own, private_coef=coef[:, n_pair:]),
    )

    best = probability.argmax(axis=1)
    evidence = softmax(np.log(probability + 1e-300) - np.log(state.counts + 0.5), axis=1)
    chosen = np.arange(len(best)), best
    sure = (probability[chosen] >= SURE) & (evidence[chosen] > _OWN_EVIDENCE)
    ranking, names = given.numbering(np.bincount(best[sure], minlength=count))
    both = np.ix_(ranking, ranking)
    table, assessment = state.design.table, _assess(state, fit, data, has_forces)
    counts = int(table.used.sum()), data.count_steps(table.order) - int(table.used.sum())
    result = CrowdResult(
        dynamics=dynamics.reordered(ranking),
        covariance=blocks[both],
        species=np.where(sure, np.argsort(ranking)[best], -1),
        probability=probability[:, ranking],
        names=names,
        n_steps=table.n_steps,
        speeds=_speeds(data, best, count)[ranking],
        distance_quantiles=_distance_quantiles(state)[both],
        agents=list(data.agents),
        dt=data.dt,
        diagnostics=assessment.diagnostics(*counts, MIDPOINT * state.design.between),
        stimulus=as_stimulus(state.residuals),
    )

    def first_order_will_do() -> bool:
        """On the first frames, with the labels that were found."""
        first, rough = make_table(data, order=1), replace(fit, given=state.labels, own_motion=True)
        fitted = rough.revise(rough.start(first.take(first.opening(10_000))))
        return is_adequate(fitted.correlation, fitted.residuals.share_left)

    warnings = [
        *(check_order(state.residuals, first_order_will_do) if tested else ()),
        *check_fit(assessment),
        *check_crowd(result, state, fit, coarseness),
    ]
    return replace(result, diagnostics=with_warnings(result.diagnostics, warnings)), assessment


def _assess(state: State, fit: CrowdFit, data: Observations, has_forces: bool) -> Assessment:
    design, dynamics = state.design, state.dynamics

    def refit(factors: Floats) -> Residuals:
        """Kernels and private terms are refitted, and labels are kept."""
        return state.refit(replace(design, factors=factors)).residuals

    scores = np.cumsum([0.0, *(-fit.gains[count] for count in sorted(fit.gains))])
    first = min(fit.gains, default=state.n_species + 1) - 1
    # Errors that repeat in every frame count as fewer, even where they are small.
    repeats = state.persistence / state.correlation
    return Assessment(
        state.residuals,
        dynamics.own.force(design.geometry.state, state.kinds) * design.table.used,
        list(data.agents),
        design.n_equations,
        dynamics.coef.size + dynamics.own.private_coef.size,
        state.correlation,
        cross_validate(state.residuals, refit),
        found=has_forces,
        nothing=f"No forces were found: neighbours within {dynamics.reach:.3g} explain no",
        needed=_EQUATIONS_PER_COEFFICIENT * dynamics.coef.size * repeats,
        # Long tracks tell the species apart even if nearly all of the motion is noise.
        least_r2=0.0,
        scores={first + k: float(score - scores.min()) for k, score in enumerate(scores)},
    )


def _average_over_labels(state: State, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Coefficients, their covariance and the labels' probabilities, over draws of the labels."""
    correlation, unsure = state.correlation, 1 - state.probabilities(1.0).max(axis=1)
    coefs, covariances, probabilities = [], [], []
    for draw in range(1 if unsure[state.seen].mean() < _SETTLED else _DRAWS):
        state = replace(state, labels=draw_labels(state, rng)) if draw else state
        fit = regress(state.design, state.kernel_fit.products, correlation)
        coefs.append(fit.coef)
        covariances.append(fit.covariance)
        probabilities.append(state.probabilities(correlation))
    gaps = coefs - np.mean(coefs, axis=0)
    spread = np.einsum("nak,nal->akl", gaps, gaps) / max(len(coefs) - 1, 1)
    probability = np.mean(probabilities, axis=0)
    if state.adrift is not None:
        probability += state.adrift[:, None] * (1 / state.n_species - probability)
    return np.mean(coefs, axis=0), np.mean(covariances, axis=0) + spread, probability


def _speeds(data: Observations, labels: Ints, count: int) -> Floats:
    agent = data.agent[data.steps]
    n_steps = np.bincount(agent, minlength=len(labels))
    squares = np.bincount(agent, np.sum(data.moves**2, axis=1), len(labels))
    speeds = np.sqrt(squares / np.maximum(n_steps, 1)) / data.dt
    members = (speeds[(labels == a) & (n_steps > 0)] for a in range(count))
    return np.array([np.median(own) if len(own) else np.nan for own in members])


def _distance_quantiles(state: State) -> Floats:
    count, (edges, tallies) = state.n_species, state.distance_counts
    quantiles, levels = np.full((count * count, 101), np.nan), np.linspace(0, 1, 101)
    for kernel, counts in enumerate(tallies.reshape(count * count, -1)):
        if len(seen := np.flatnonzero(counts)):
            shares = np.r_[0, np.cumsum(counts[seen[0] : seen[-1] + 1])] / counts.sum()
            quantiles[kernel] = np.interp(levels, shares, edges[seen[0] : seen[-1] + 2])
    return quantiles.reshape(count, count, 101)
