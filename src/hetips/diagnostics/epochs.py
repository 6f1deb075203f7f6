"""A settled fit as the result that users see: scales fixed, errors found, edges listed."""

from dataclasses import replace

import numpy as np

from hetips.core.factorization import solve_scales
from hetips.core.sensing.problem import spare_equations
from hetips.core.support.arrays import Floats, Ints
from hetips.data.timeline import Timeline
from hetips.data.trajectories import Trajectories
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.epoch_checks import chance_in_epochs, check_epochs, hold_out_epochs
from hetips.diagnostics.solution import Solution
from hetips.diagnostics.standard_errors import Expansion, standard_errors
from hetips.diagnostics.summary import as_result, numbering
from hetips.model.graph_result import FitResult
from hetips.regression.distances import edge_displacements
from hetips.regression.narrowing import step_shared
from hetips.search.epochs.loop import EpochFit


def conclude(
    fit: EpochFit,
    data: Trajectories,
    labels: list[str],
    scores: dict[int, float],
    warnings: tuple[Diagnostic, ...],
) -> FitResult:
    """``labels`` name the places of an epoch. The result's own graph is the last epoch's."""
    known, scales = fit.problem.known, _scales(fit)
    solution = _as_solution(fit, scores, (*warnings, *check_epochs(fit)))
    types, columns = numbering(fit.types, len(scales), known)
    timeline = _list_edges(fit, len(data.agents), types, scales)
    covariance, last = _covariance(fit, solution) / scales[:, None, None] ** 2, timeline.epochs[-1]
    result = as_result(
        solution,
        data,
        labels,
        (last.graph, last.types, last.graph_se, last.strength),
        ((fit.coef / scales)[:, columns], covariance[columns], known.coef),
        [_distances(fit, q + 1) for q in columns.tolist()],
        timeline.private_of(-1),
    )
    equal = 1 + np.flatnonzero(fit.prior.spreads[columns] == 0)
    diagnostics = replace(result.diagnostics, equal_weights=tuple(equal.tolist()))
    return replace(result, timeline=timeline, diagnostics=diagnostics)


def _scales(fit: EpochFit) -> Floats:
    """What multiplies each type's weights: alike ones become 1, and else rows have unit norm."""
    known, n_types = fit.problem.known, fit.coef.shape[1]
    if known.graph is not None or known.coef is not None or not fit.types.any():
        return np.ones(n_types)
    weights, types = (array.reshape(-1, array.shape[-1]) for array in (fit.weights, fit.types))
    of_rows = np.sqrt(solve_scales(weights, types, n_types, shrink=True).eta)
    return np.where(fit.prior.alike, 1 / fit.prior.means, of_rows)


def _as_solution(
    fit: EpochFit, scores: dict[int, float], warnings: tuple[Diagnostic, ...]
) -> Solution:
    design, residuals = fit.problem.design, fit.residuals
    n_weights = np.sum(~fit.prior.alike[fit.types[fit.types > 0] - 1]) / (1 + fit.options.symmetric)
    n_parameters = n_weights + fit.coef.size + residuals.private_coef[1:].size
    freedom = spare_equations(design.n_equations.sum(), n_parameters)
    return Solution(
        design,
        fit.types.max(axis=0) > 0,
        replace(residuals, private_coef=residuals.private_coef.mean(axis=0)),
        n_parameters,
        max(residuals.weighted_sum(design), 1e-200) / freedom,
        fit.problem.correlation,
        hold_out_epochs(fit),
        warnings,
        chance_in_epochs(fit),
        scores,
    )


def _covariance(fit: EpochFit, solution: Solution) -> Floats:
    """Of each kernel's whitened coefficients, with every epoch's weights eliminated."""
    newton, variance = fit.newton(), solution.variance * solution.correlation
    prior = step_shared(fit.problem.design, newton, fit.coef, variance)[2]
    expansion = Expansion.of_gauss_newton(newton)
    return standard_errors(expansion, fit.structure(-1), fit.problem.known, variance, prior, None)[
        1
    ]


def _list_edges(fit: EpochFit, n_agents: int, types: Ints, scales: Floats) -> Timeline:
    layout, residuals = fit.layout, fit.residuals
    errors, strength = np.zeros(types.shape), np.zeros(types.shape)
    private_coef = np.zeros((len(layout), *residuals.private_coef.shape[1:]))
    strength[fit.filled], private_coef[fit.filled] = residuals.strength, residuals.private_coef
    for number, graph in fit.graphs.items() if fit.problem.known.graph is None else ():
        for slots, evidence in graph.evidence(fit.prior):
            errors[number][slots.pairs] = evidence.errors.reshape(slots.sources.shape)
    if fit.options.symmetric:
        errors += errors.swapaxes(1, 2)
    epoch, target, source = edges = np.nonzero(types)
    own = fit.types[edges] - 1
    # Rounded, so that a mean scaled to 1 is exactly 1.
    equal, levels = fit.prior.spreads[own] == 0, np.round(fit.prior.means * scales, 14)
    return Timeline(
        n_agents,
        layout.run,
        layout.start,
        layout.stop,
        epoch=epoch,
        target=layout.members[epoch, target],
        source=layout.members[epoch, source],
        type=types[edges],
        weight=np.where(equal, levels[own], fit.weights[edges] * scales[own]),
        weight_se=np.where(equal, 0, errors[edges]) * scales[own],
        strength=strength[edges],
        members=layout.members,
        private_coef=private_coef,
    )


def _distances(fit: EpochFit, label: int) -> Floats:
    """A sample of the distances along one type's edges."""
    steps, edges = fit.problem.design.steps, fit.types == label
    agents, counts = np.arange(steps.n_agents), edges.sum(axis=(1, 2)) * fit.layout.lengths
    samples = [
        edge_displacements(steps.take(fit.layout.span(epoch)), edges[epoch], agents, limit).r
        for epoch, limit in enumerate(np.ceil(2**17 * counts / max(counts.sum(), 1)).astype(int))
        if limit
    ]
    return np.concatenate([np.zeros(0), *samples])
