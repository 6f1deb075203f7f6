"""From a method's solution to the result that users see."""

from dataclasses import replace

import numpy as np

from hetips.core.sensing.problem import spare_equations
from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints, Mask
from hetips.core.systems import EmbeddedSystem, System, order_by_first_appearance
from hetips.data.diagnostics import Diagnostics, with_warnings
from hetips.data.trajectories import Trajectories
from hetips.diagnostics.ambiguity import explained_shares
from hetips.diagnostics.checks import find_warnings
from hetips.diagnostics.roles import find_roles
from hetips.diagnostics.solution import Estimate, Solution
from hetips.model.graph_result import FitResult, Stimulus
from hetips.regression.distances import edge_displacements
from hetips.regression.lane import fit_turning
from hetips.regression.steps import Steps


def summarize(
    estimate: Estimate, solution: Solution, data: Trajectories, ranking: Ints, given: Known
) -> FitResult:
    """The result of one graph, whose agent k is agent ``ranking[k]`` of ``data``."""
    design, structure, residuals = solution.design, estimate.structure, solution.residuals
    places = np.argsort(ranking)
    back = np.ix_(places, places)
    types, columns = numbering(structure.types[back], structure.n_types, given)
    result = as_result(
        solution,
        data,
        [data.agents[k] for k in ranking],
        (structure.graph[back], types, estimate.graph_se[back], residuals.strength[back]),
        (structure.coef[:, columns], estimate.coef_cov[columns], given.coef),
        [_distances(design.steps, structure.types == q + 1) for q in columns],
        residuals.private_coef[places],
    )
    if shared := (steps := design.steps).shared:
        vectors = design.smoothing.apply(shared.vectors.T, steps.continues).T
        stimulus = Stimulus(steps.run, steps.frame, vectors, shared.gains[places])
        result = replace(result, stimulus=stimulus)
    if solution.unclassified is None:
        return result
    embedding = solution.unclassified[back] @ design.whitening.to_basis.T
    return replace(result, fallback=EmbeddedSystem(embedding, design.basis, data.box))


def numbering(types: Ints, n_types: int, given: Known) -> tuple[Ints, Ints]:
    """The types as users see them, and the kernel of each: the user's, or by first appearance."""
    return (types, np.arange(n_types)) if given.numbers_types else order_by_first_appearance(types)


def as_result(
    solution: Solution,
    data: Trajectories,
    labels: list[str],
    edges: tuple[Floats, Ints, Floats, Floats],
    kernels: tuple[Floats, Floats, Floats | None],
    distances: list[Floats],
    private_coef: Floats,
) -> FitResult:
    """``labels`` name the solution's agents. All after them is in the user's order and numbering.

    ``edges`` are the weights, types, standard errors and strengths. ``kernels`` are the whitened
    coefficients, their covariances, and any that were given. ``distances`` are seen on each type.
    """
    design, (graph, types, graph_se, strength) = solution.design, edges
    whitened, covariance, given = kernels
    to_basis, size = design.whitening.to_basis, design.basis.n_functions
    coef = to_basis @ whitened if given is None else given
    covariance, aligns = to_basis @ covariance @ to_basis.T, len(coef) > size
    quantiles = [np.quantile(r if len(r) else 0, np.linspace(0, 1, 101)) for r in distances]
    return FitResult(
        system=System(graph, types, coef[:size], design.basis, data.box),
        fallback=None,
        graph_se=graph_se,
        strength=strength,
        coef_cov=covariance[:, :size, :size],
        distance_quantiles=np.reshape(quantiles, (-1, 101)),
        roles=find_roles(types),
        agents=list(data.agents),
        dimension=design.steps.dimension,
        dt=data.dt,
        diagnostics=_diagnose(solution, labels),
        order=design.steps.order,
        alignment=coef[size:] if aligns else None,
        alignment_cov=covariance[:, size:, size:] if aligns else None,
        own=replace(design.own, private_coef=private_coef) if design.own else None,
        turning=fit_turning(design),
    )


def _diagnose(solution: Solution, labels: list[str]) -> Diagnostics:
    steps = solution.design.steps
    own_share, pair_share, shared_share = explained_shares(solution)
    freedom = spare_equations(solution.design.n_equations.sum(), solution.n_parameters)
    measured = Diagnostics(
        heldout_r2=solution.held_out.r2,
        noise=float(np.sqrt(solution.residuals.squares.sum() / freedom)),
        correlation_steps=solution.correlation,
        window=steps.window if steps.window > 1 else solution.design.smoothing.memory,
        lead=steps.evaluation_point,
        n_steps=len(steps) - steps.n_lost,
        n_skipped=steps.n_skipped + steps.n_lost,
        scores=solution.scores,
        warnings=(),
        own_share=own_share,
        pair_share=pair_share,
        shared_share=shared_share,
        chance_edges=solution.chance.edges,
        detectable=solution.chance.detectable,
        following=steps.headings is not None,
    )
    return with_warnings(measured, find_warnings(solution, labels))


def _distances(steps: Steps, edges: Mask) -> Floats:
    # Many quantiles are quicker to take from sorted values.
    return np.sort(edge_displacements(steps, edges, np.arange(steps.n_agents), 2**14).r)
