"""From the last state of a fit to its result: probabilities, errors and diagnostics."""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.data.diagnostics import Diagnostics, with_warnings
from hetips.data.labels import Given
from hetips.data.observations import Observations
from hetips.diagnostics.causes import read_causes
from hetips.diagnostics.crowd_checks import find_warnings
from hetips.diagnostics.error_table import MOST_ROWS, ErrorTable
from hetips.diagnostics.heldout import HeldOut, cross_validate
from hetips.model.crowd_result import SURE, CrowdResult
from hetips.regression.crowd_kernels import kernel_blocks, regress
from hetips.regression.steps import MIDPOINT
from hetips.search.species.labels import draw_labels
from hetips.search.species.method import CrowdFit
from hetips.search.species.rates import stepping_error
from hetips.search.species.reach import needed_breaks
from hetips.search.species.state import State

_DRAWS = 6
# Below this mean doubt, fresh draws of the labels would not move the kernels.
_SETTLED = 0.005
# However common a species is, an agent's own track must favour it this much over all the others.
_OWN_EVIDENCE = 0.6


def conclude(state: State, fit: CrowdFit, data: Observations, given: Given) -> CrowdResult:
    fit.workers.report("checking the fit", 0, 1)
    correlation = state.correlation
    coef, covariance, probability = _average_over_labels(state, fit.rng)
    count, n_pair = state.n_species, state.law.coef[0].size
    error, coarseness = stepping_error(state)
    blocks = kernel_blocks(covariance, state.law) + error[..., None] * error[..., None, :]
    has_forces = len(needed_breaks(state, correlation)) > 1
    law = replace(
        state.law,
        coef=coef[:, :n_pair].reshape(state.law.coef.shape) * has_forces,
        own=replace(state.law.own, private_coef=coef[:, n_pair:]),
    )

    best = probability.argmax(axis=1)
    evidence = softmax(np.log(probability + 1e-300) - np.log(state.counts + 0.5), axis=1)
    sure = (probability.max(axis=1) >= SURE) & (
        evidence[np.arange(len(best)), best] > _OWN_EVIDENCE
    )
    ranking, names = given.numbering(np.bincount(best[sure], minlength=count))
    both = np.ix_(ranking, ranking)
    result = CrowdResult(
        law=law.reordered(ranking),
        covariance=blocks[both],
        species=np.where(sure, np.argsort(ranking)[best], -1),
        probability=probability[:, ranking],
        names=names,
        n_steps=state.equations.table.n_steps,
        speeds=_speeds(data, best, count)[ranking],
        distance_quantiles=_distance_quantiles(state)[both],
        agents=list(data.agents),
        dt=data.dt,
        diagnostics=_diagnose(state, fit, data, has_forces),
    )
    causes = read_causes(_error_table(state, data), list(data.agents), correlation)
    warnings = (
        *fit.check_order(state, data),
        *causes,
        *find_warnings(result, state, fit, coarseness),
    )
    return replace(result, diagnostics=with_warnings(result.diagnostics, warnings))


def _average_over_labels(state: State, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Coefficients, their covariance and the labels' probabilities, over draws of the labels."""
    correlation, doubt = state.correlation, 1 - state.probabilities(1.0).max(axis=1)
    coefs, covariances, probabilities = [], [], []
    for draw in range(1 if doubt[state.seen].mean() < _SETTLED else _DRAWS):
        state = replace(state, labels=draw_labels(state, rng)) if draw else state
        fit = regress(state.equations, state.regression.products, correlation)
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
    quantiles = np.full((count * count, 101), np.nan)
    for kernel, counts in enumerate(tallies.reshape(count * count, -1)):
        if len(seen := np.flatnonzero(counts)):
            shares = np.r_[0, np.cumsum(counts[seen[0] : seen[-1] + 1])] / counts.sum()
            quantiles[kernel] = np.interp(
                np.linspace(0, 1, 101), shares, edges[seen[0] : seen[-1] + 2]
            )
    return quantiles.reshape(count, count, 101)


def _diagnose(state: State, fit: CrowdFit, data: Observations, has_forces: bool) -> Diagnostics:
    equations, table = state.equations, state.equations.table

    def squares(values: Floats) -> Floats:
        smoothed = equations.smoothing.apply(values, table.links) * equations.weights
        return np.sum(smoothed**2, axis=0)

    own = state.law.own_drift(table.positions, equations.geometry.velocities, state.kinds)
    observed = squares(equations.rates)
    total, left = observed.sum() + 1e-200, squares(state.motion.raw).sum()
    own_share = np.clip(1 - squares(equations.rates - own).sum() / total, 0, 1) * observed.any()
    scores = np.cumsum([0.0, *(-fit.gains[count] for count in sorted(fit.gains))])
    first = min(fit.gains, default=state.n_species + 1) - 1
    return Diagnostics(
        heldout_r2=_hold_out(state, data.n_frames).r2,
        noise=float(np.sqrt(np.sum(state.motion.raw**2) / equations.n_equations)),
        correlation_steps=state.correlation,
        window=equations.smoothing.memory,
        n_steps=int(table.used.sum()),
        n_skipped=data.count_steps(table.order) - int(table.used.sum()),
        scores={first + k: float(score - scores.min()) for k, score in enumerate(scores)},
        warnings=(),
        lead=MIDPOINT * equations.between,
        own_share=float(own_share),
        pair_share=float(max(1 - left / total - own_share, 0) * (has_forces and observed.any())),
        shared_share=_shared_energy(state) / total,
    )


def _error_table(state: State, data: Observations) -> ErrorTable:
    """Of as many whole tracks as a table holds."""
    equations, table = state.equations, state.equations.table
    kept = table.used & state.motion.smoothed.any(axis=0)
    rows = np.flatnonzero(kept & (table.agent % (1 + kept.sum() // MOST_ROWS) == 0))
    rates = equations.smoothing.apply(equations.rates, table.links)
    return ErrorTable(
        raw=state.motion.raw[:, rows],
        errors=state.motion.smoothed[:, rows],
        motion=np.sum(rates[:, rows] ** 2, axis=0),
        agent=table.agent[rows],
        run=np.searchsorted(np.cumsum(data.n_frames), table.moment[rows], side="right"),
        links=table.links[rows] & (np.diff(rows, prepend=-2) == 1),
        order=table.order,
    )


def _shared_energy(state: State) -> float:
    """What the errors of each frame have in common, if that is far more than chance gives.

    It is measured, and not taken out: among many agents it only adds to the noise.
    """
    equations, table = state.equations, state.equations.table
    errors = equations.smoothing.apply(state.motion.raw, table.links) * equations.weights
    counts = np.bincount(table.moment, equations.weights > 0)
    sums = np.array([np.bincount(table.moment, each) for each in errors])
    common = np.sum(sums**2 / np.maximum(counts, 1))
    chance = np.sum(errors**2) * np.count_nonzero(counts) / max(counts.sum(), 1)
    return float(common - chance) if common > 3 * chance else 0.0


def _hold_out(state: State, n_frames: Ints) -> HeldOut:
    """Kernels and private terms are refitted. Labels are kept."""
    equations, table = state.equations, state.equations.table
    moments = np.unique(table.moment[table.used])
    run = np.searchsorted(np.cumsum(n_frames), moments, side="right")
    step = np.minimum(np.searchsorted(moments, table.moment), len(moments) - 1)

    def errors_without(test: Mask) -> Floats:
        train = state.posed(replace(equations, factors=equations.factors * ~test[step]))
        return np.sum((train.motion.smoothed * table.weights) ** 2, axis=0)

    rates = equations.smoothing.apply(equations.rates, table.links) * table.weights
    observed, n_equations = np.sum(rates**2, axis=0), table.dimension * table.used
    return cross_validate(run, step, observed, equations.factors**2, n_equations, errors_without)
