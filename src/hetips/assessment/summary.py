"""From a method's solution to the result that users see."""

import numpy as np

from hetips.arrays import Floats, Ints
from hetips.assessment.doubts import find_doubts
from hetips.assessment.heldout import HeldOut, hold_out
from hetips.assessment.roles import find_roles
from hetips.assessment.solution import Solution
from hetips.assessment.uncertainty import standard_errors
from hetips.model.system import EmbeddedSystem, System, order_by_first_appearance
from hetips.result import Diagnostics, FitResult
from hetips.sensing.measure import edge_displacements
from hetips.trajectories import Trajectories


def summarize(
    solution: Solution, data: Trajectories, order: Ints, given_coef: Floats | None
) -> FitResult:
    """Assess a solution whose agent k is agent ``order[k]`` of ``data``."""
    sensing, steps, structure = solution.sensing, solution.steps, solution.structure
    basis, to_basis = sensing.sensor.basis, sensing.sensor.whitening.to_basis
    graph_se, coef_cov = standard_errors(
        sensing,
        structure,
        solution.known,
        solution.variance * solution.correlation,
        solution.prior,
        solution.sensitivity,
    )
    held_out = hold_out(sensing.sensor, steps, solution.refit) if solution.refit else HeldOut()
    freedom = sensing.freedom(solution.n_parameters)
    diagnostics = Diagnostics(
        heldout_r2=held_out.r2,
        noise=float(np.sqrt(solution.residuals.squares.sum() / freedom)),
        correlation_steps=solution.correlation,
        window=steps.window,
        lead=steps.lead,
        n_steps=len(steps),
        n_skipped=steps.n_skipped,
        scores=solution.scores,
        warnings=tuple(find_doubts(solution, held_out, [data.agents[k] for k in order])),
    )

    back = np.ix_(*[np.argsort(order)] * 2)
    types, columns = structure.types[back], np.arange(structure.n_types)
    if not solution.known.numbers_types:
        types, columns = order_by_first_appearance(types)
    coef = to_basis @ structure.coef[:, columns] if given_coef is None else given_coef
    fallback = None
    if solution.unclassified is not None:
        fallback = EmbeddedSystem(solution.unclassified[back] @ to_basis.T, basis, data.box)
    return FitResult(
        system=System(structure.graph[back], types, coef, basis, data.box),
        fallback=fallback,
        graph_se=graph_se[back],
        strength=solution.residuals.strength[back],
        coef_cov=to_basis @ coef_cov[columns] @ to_basis.T,
        distance_quantiles=_distance_quantiles(solution)[columns],
        roles=find_roles(types),
        agents=list(data.agents),
        dimension=steps.dimension,
        dt=data.dt,
        diagnostics=diagnostics,
    )


def _distance_quantiles(solution: Solution) -> Floats:
    steps, types = solution.steps, solution.structure.types
    quantiles = np.zeros((solution.structure.n_types, 101))
    for q in range(len(quantiles)):
        r = edge_displacements(steps, types == q + 1, np.arange(steps.n_agents), 2**14).r
        if len(r):
            quantiles[q] = np.quantile(np.sort(r), np.linspace(0, 1, 101))
    return quantiles
