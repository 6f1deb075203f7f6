"""A settled fit as the result that users see: scales fixed, errors found, edges listed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hetips.core.factorization import solve_scales
from hetips.core.support.arrays import Floats, Ints
from hetips.data.trajectories import Trajectories
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.graph.checks import check_account, check_types
from hetips.diagnostics.graph.epoch_checks import chance_in_epochs, check_epochs, hold_out_epochs
from hetips.diagnostics.graph.joint import check_inertia
from hetips.diagnostics.graph.solution import Solution
from hetips.diagnostics.graph.standard_errors import standard_errors
from hetips.diagnostics.graph.summary import as_result, numbering
from hetips.model.graph_result import FitResult
from hetips.model.timeline import Timeline
from hetips.regression.distances import sample_edges
from hetips.regression.steps import Steps
from hetips.search.epochs.loop import EpochFit
from hetips.search.epochs.warm_start import side_by_side
from hetips.search.graph.method import GraphFit
from hetips.search.graph.state import State


def conclude(
    method: GraphFit,
    warm: State,
    fit: EpochFit,
    data: Trajectories,
    labels: list[str],
    slopes: Callable[[], Steps] | None,
) -> tuple[FitResult, Assessment]:
    """``labels`` name the places of an epoch. The result's own graph is the last epoch's."""

    def of_subset() -> Steps:
        assert slopes is not None
        return side_by_side(steps := slopes(), [fit.layout.over(steps).span(e) for e in fit.subset])

    # What the warm start said of the number of types no longer holds if some were merged since.
    scores = warm.scores if warm.best.n_types == fit.coef.shape[1] else {}
    warnings = [*check_types(warm, method.search.n_types, method.search.max_types)] * bool(scores)
    # Short, smooth epochs fit a first order too, given a home for each agent. So inertia is
    # tested only where it leaves over a twentieth of the motion unexplained.
    if slopes and warm.best.residual > warm.objective.sensing.energy / 20:
        warnings += check_inertia(method, warm, of_subset)
    design, known, residuals = fit.problem.design, fit.problem.known, fit.residuals
    n_weights = np.sum(~fit.prior.alike[fit.types[fit.types > 0] - 1]) / (1 + fit.options.symmetric)
    solution = Solution(
        design,
        fit.types.max(axis=0) > 0,
        residuals,
        n_weights + fit.coef.size + residuals.private_coef[1:].size,
        fit.problem.correlation,
        hold_out_epochs(fit),
        [*warnings, *check_account(warm), *check_epochs(fit)],
        chance_in_epochs(fit),
        fit.problem.account,
        scores,
    )
    newton, scales = fit.newton(), _scales(fit)
    prior = newton.step(design, solution.variance)[2]
    covariance = standard_errors(newton, fit.structure(-1), solution.variance, prior)[1]
    types, columns = numbering(fit.types, len(scales), known)
    timeline = _list_edges(fit, len(data.agents), types, scales)
    last, members = timeline.epochs[-1], fit.layout.members
    # An agent's gain is that of the place that it had last.
    places = np.zeros(len(data.agents), dtype=int)
    places[members[members >= 0]] = np.nonzero(members >= 0)[1]
    kernels = fit.coef / scales, covariance / scales[:, None, None] ** 2
    result, assessment = as_result(
        solution,
        data,
        labels,
        (last.graph, last.types, last.graph_se, last.strength),
        (kernels[0][:, columns], kernels[1][columns], known.coef),
        [_distances(fit, q + 1) for q in columns.tolist()],
        timeline.private_of(-1),
        places,
    )
    equal = 1 + np.flatnonzero(fit.prior.spreads[columns] == 0)
    diagnostics = replace(result.diagnostics, equal_weights=tuple(equal.tolist()))
    return replace(result, timeline=timeline, diagnostics=diagnostics), assessment


def _scales(fit: EpochFit) -> Floats:
    """What multiplies each type's weights: alike ones become 1, and else rows have unit norm."""
    known, n_types = fit.problem.known, fit.coef.shape[1]
    if known.graph is not None or known.coef is not None or not fit.types.any():
        return np.ones(n_types)
    weights, types = (array.reshape(-1, array.shape[-1]) for array in (fit.weights, fit.types))
    of_rows = np.sqrt(solve_scales(weights, types, n_types, shrink=True).eta)
    return np.where(fit.prior.alike, 1 / fit.prior.means, of_rows)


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
        sample_edges(steps.take(fit.layout.span(epoch)), edges[epoch], agents, limit)[3]
        for epoch, limit in enumerate(np.ceil(2**17 * counts / max(counts.sum(), 1)).astype(int))
        if limit
    ]
    return np.concatenate([np.zeros(0), *samples])
