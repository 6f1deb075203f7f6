"""A settled fit as the result that users see: scales fixed, errors found, edges listed."""

from dataclasses import replace

import numpy as np

from hetips.core.factorization import solve_scales
from hetips.core.sensing.problem import Sensing
from hetips.core.structure import Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import System, order_by_first_appearance
from hetips.data.timeline import Timeline
from hetips.data.trajectories import Trajectories
from hetips.graph.assess.roles import find_roles
from hetips.graph.assess.solution import Solution
from hetips.graph.assess.summary import diagnose
from hetips.graph.assess.uncertainty import Expansion, standard_errors
from hetips.graph.epochs.doubts import doubt_epochs, hold_out_epochs
from hetips.graph.epochs.loop import EpochFit
from hetips.graph.fit.narrowing import step_shared
from hetips.graph.result import FitResult
from hetips.posing.distances import edge_displacements
from hetips.posing.following import fit_turning


def conclude(
    fit: EpochFit,
    data: Trajectories,
    labels: list[str],
    scores: dict[int, float],
    doubts: tuple[str, ...],
) -> FitResult:
    """``labels`` name the places of an epoch. The result's own graph is the last epoch's."""
    sensor, known, scales = fit.view.sensor, fit.view.known, _scales(fit)
    solution = _as_solution(fit, scores, (*doubts, *doubt_epochs(fit)))
    types, columns = fit.types, np.arange(len(scales))
    if not known.numbers_types:
        types, columns = order_by_first_appearance(types)
    timeline = _list_edges(fit, len(data.agents), types, scales)
    to_basis, size = sensor.whitening.to_basis, sensor.basis.n_functions
    coef = to_basis @ (fit.coef / scales)[:, columns] if known.coef is None else known.coef
    covariance = to_basis @ (solution.coef_cov / scales[:, None, None] ** 2)[columns] @ to_basis.T
    last, aligns = timeline.epochs[-1], len(coef) > size
    diagnostics = diagnose(solution, labels)
    equal = 1 + np.flatnonzero(fit.prior.spreads[columns] == 0)
    return FitResult(
        system=System(last.graph, last.types, coef[:size], sensor.basis, data.box),
        fallback=None,
        graph_se=last.graph_se,
        strength=last.strength,
        coef_cov=covariance[:, :size, :size],
        distance_quantiles=np.array([_distances(fit, q + 1) for q in columns.tolist()]).reshape(
            -1, 101
        ),
        roles=find_roles(last.types),
        agents=list(data.agents),
        dimension=sensor.steps.dimension,
        dt=data.dt,
        diagnostics=replace(diagnostics, equal_weights=tuple(equal.tolist())),
        order=sensor.steps.order,
        alignment=coef[size:] if aligns else None,
        alignment_cov=covariance[:, size:, size:] if aligns else None,
        own=replace(sensor.own, private_coef=timeline.private_of(-1)) if sensor.own else None,
        turning=solution.turning,
        timeline=timeline,
    )


def _scales(fit: EpochFit) -> Floats:
    """What multiplies each type's weights: alike ones become 1, and else rows have unit norm."""
    known, n_types = fit.view.known, fit.coef.shape[1]
    if known.graph is not None or known.coef is not None or not fit.types.any():
        return np.ones(n_types)
    rows = (array.reshape(-1, array.shape[-1]) for array in (fit.weights, fit.types))
    weights, types = rows
    of_rows = np.sqrt(solve_scales(weights, types, n_types, shrink=True).eta)
    return np.where(fit.prior.alike, 1 / fit.prior.means, of_rows)


def _as_solution(fit: EpochFit, scores: dict[int, float], doubts: tuple[str, ...]) -> Solution:
    """All epochs as one fit, for what does not depend on which edges there are."""
    view, sensor, residuals = fit.view, fit.view.sensor, fit.residuals
    agents, known = np.arange(sensor.steps.n_agents), view.known
    structure = Structure(fit.weights.max(axis=0), fit.types.max(axis=0), fit.coef)
    sensing = Sensing(sensor, np.zeros(structure.types.shape, dtype=bool), agents, [])
    n_weights = np.sum(~fit.prior.alike[fit.types[fit.types > 0] - 1]) / (1 + fit.options.symmetric)
    n_parameters = n_weights + fit.coef.size + residuals.private_coef[1:].size
    variance = sensing.variance(residuals.weighted_sum(sensor), n_parameters)
    tangent, unit = fit.tangent(), variance * view.correlation
    prior = step_shared(sensor, tangent, fit.coef, unit)[2]
    return Solution(
        sensing,
        sensor,
        structure,
        known,
        replace(residuals, private_coef=residuals.private_coef.mean(axis=0)),
        n_parameters,
        variance,
        view.correlation,
        *standard_errors(Expansion.of_tangent(tangent), structure, known, unit, prior, None),
        hold_out_epochs(fit),
        turning=fit_turning(sensor),
        scores=scores,
        doubts=doubts,
    )


def _list_edges(fit: EpochFit, n_agents: int, types: Ints, scales: Floats) -> Timeline:
    layout, residuals = fit.layout, fit.residuals
    errors, strength = np.zeros(types.shape), np.zeros(types.shape)
    private_coef = np.zeros((len(layout), *residuals.private_coef.shape[1:]))
    strength[fit.filled], private_coef[fit.filled] = residuals.strength, residuals.private_coef
    for number, graph in fit.graphs.items() if fit.view.known.graph is None else ():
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
    """Percentiles of the distances along one type's edges."""
    steps, edges = fit.view.sensor.steps, fit.types == label
    agents, counts = np.arange(steps.n_agents), edges.sum(axis=(1, 2)) * fit.layout.lengths
    samples = [
        edge_displacements(steps.take(fit.layout.span(epoch)), edges[epoch], agents, limit).r
        for epoch, limit in enumerate(np.ceil(2**17 * counts / max(counts.sum(), 1)).astype(int))
        if limit
    ]
    r = np.concatenate([np.zeros(0), *samples])
    return np.quantile(r if len(r) else 0, np.linspace(0, 1, 101))
