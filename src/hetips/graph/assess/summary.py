"""From a method's solution to the result that users see."""

from dataclasses import replace

import numpy as np

from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import EmbeddedSystem, System, order_by_first_appearance
from hetips.data.diagnostics import Diagnostics
from hetips.data.trajectories import Trajectories
from hetips.graph.assess.doubts import find_doubts
from hetips.graph.assess.roles import find_roles
from hetips.graph.assess.solution import Solution
from hetips.graph.assess.surroundings import explained_shares
from hetips.graph.result import FitResult
from hetips.posing.distances import edge_displacements


def summarize(
    solution: Solution, data: Trajectories, ranking: Ints, given_coef: Floats | None
) -> FitResult:
    """Assess a solution whose agent k is agent ``ranking[k]`` of ``data``."""
    sensor, structure = solution.sensor, solution.structure
    basis, to_basis, size = sensor.basis, sensor.whitening.to_basis, sensor.basis.n_functions
    places = np.argsort(ranking)
    back = np.ix_(places, places)
    types, columns = structure.types[back], np.arange(structure.n_types)
    if not solution.known.numbers_types:
        types, columns = order_by_first_appearance(types)
    coef = to_basis @ structure.coef[:, columns] if given_coef is None else given_coef
    covariance, aligns = to_basis @ solution.coef_cov[columns] @ to_basis.T, len(coef) > size
    fallback = own = None
    if solution.unclassified is not None:
        fallback = EmbeddedSystem(solution.unclassified[back] @ to_basis.T, basis, data.box)
    if sensor.own:
        own = replace(sensor.own, private_coef=solution.residuals.private_coef[places])
    return FitResult(
        system=System(structure.graph[back], types, coef[:size], basis, data.box),
        fallback=fallback,
        graph_se=solution.graph_se[back],
        strength=solution.residuals.strength[back],
        coef_cov=covariance[:, :size, :size],
        distance_quantiles=_distance_quantiles(solution)[columns],
        roles=find_roles(types),
        agents=list(data.agents),
        dimension=sensor.steps.dimension,
        dt=data.dt,
        diagnostics=diagnose(solution, [data.agents[k] for k in ranking]),
        order=sensor.steps.order,
        alignment=coef[size:] if aligns else None,
        alignment_cov=covariance[:, size:, size:] if aligns else None,
        own=own,
        turning=solution.turning,
    )


def diagnose(solution: Solution, labels: list[str]) -> Diagnostics:
    sensing, steps = solution.sensing, solution.sensor.steps
    own_share, pair_share = explained_shares(solution)
    freedom = sensing.freedom(solution.n_parameters)
    return Diagnostics(
        heldout_r2=solution.held_out.r2,
        noise=float(np.sqrt(solution.residuals.squares.sum() / freedom)),
        correlation_steps=solution.correlation,
        window=steps.window if steps.window > 1 else solution.sensor.smoothing.memory,
        lead=steps.lead,
        n_steps=len(steps),
        n_skipped=steps.n_skipped,
        scores=solution.scores,
        warnings=tuple(find_doubts(solution, labels)),
        own_share=own_share,
        pair_share=pair_share,
        following=steps.headings is not None,
    )


def _distance_quantiles(solution: Solution) -> Floats:
    steps, types = solution.sensor.steps, solution.structure.types
    quantiles = np.zeros((solution.structure.n_types, 101))
    for q in range(len(quantiles)):
        r = edge_displacements(steps, types == q + 1, np.arange(steps.n_agents), 2**14).r
        if len(r):
            quantiles[q] = np.quantile(np.sort(r), np.linspace(0, 1, 101))
    return quantiles
