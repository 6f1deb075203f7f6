"""From a method's solution to the result that users see."""

from dataclasses import replace

import numpy as np

from hetips.core.structure import Known
from hetips.core.support.arrays import Floats, Ints
from hetips.core.systems import order_by_first_appearance
from hetips.data.diagnostics import with_warnings
from hetips.data.trajectories import Trajectories
from hetips.diagnostics.assessment import Assessment
from hetips.diagnostics.checks import check_fit
from hetips.diagnostics.graph.checks import check_graph
from hetips.diagnostics.graph.roles import find_roles
from hetips.diagnostics.graph.solution import Estimate, Solution
from hetips.model.dynamics import Dynamics
from hetips.model.followers import Followers
from hetips.model.graph_result import FitResult
from hetips.model.wave_basis import WaveBasis
from hetips.regression.distances import sample_edges
from hetips.regression.shared import as_stimulus


def summarize(
    estimate: Estimate, solution: Solution, data: Trajectories, ranking: Ints, given: Known
) -> tuple[FitResult, Assessment]:
    """The result of one graph, whose agent k is agent ``ranking[k]`` of ``data``."""
    design, structure, residuals = solution.design, estimate.structure, solution.residuals
    places, agents = np.argsort(ranking), np.arange(len(ranking))
    back = np.ix_(places, places)
    types, columns = numbering(structure.types[back], structure.n_types, given)
    result, assessment = as_result(
        solution,
        data,
        [data.agents[k] for k in ranking],
        (structure.graph[back], types, estimate.graph_se[back], residuals.strength[back]),
        (structure.coef[:, columns], estimate.coef_cov[columns], given.coef),
        [sample_edges(design.steps, structure.types == q + 1, agents, 2**14)[3] for q in columns],
        residuals.private_coef[places],
        places,
    )
    if solution.unclassified is None:
        return result, assessment
    embedding = solution.unclassified[back] @ design.whitening.to_basis.T
    return replace(result, dynamics=replace(result.dynamics, embedding=embedding)), assessment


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
    places: Ints,
) -> tuple[FitResult, Assessment]:
    """``labels`` name the solution's agents, among which the user's have these ``places``.

    The rest is in the user's order and numbering. ``edges`` are the weights, types, standard errors
    and strengths. ``kernels`` are the whitened coefficients, their covariances, and any that were
    given. ``distances`` are seen on each type.
    """
    design, steps = solution.design, solution.design.steps
    graph, types, graph_se, strength = edges
    (whitened, covariance, given), terms = kernels, design.terms
    to_basis = design.whitening.to_basis.reshape(len(terms), design.basis.n_functions, -1)
    coef = to_basis @ whitened if given is None else np.array(np.split(given, len(terms)))
    own = replace(design.own, private_coef=private_coef) if design.own else None
    dynamics = Dynamics(graph, types, coef, design.basis, data.box, terms, own)
    dynamics = solution.account.dynamics(dynamics, design)

    assessment = solution.assessment(labels)
    counts = len(steps) - steps.n_lost, steps.n_skipped + steps.n_lost
    diagnostics = replace(
        assessment.diagnostics(*counts, steps.evaluation_point),
        window=steps.window if steps.window > 1 else design.smoothing.memory,
        chance_edges=solution.chance.edges,
        following=isinstance(dynamics, Followers),
        alike=solution.account.is_alike,
    )
    # Z is a model that these residuals are not of.
    common = check_fit(assessment) if solution.unclassified is None else []
    warnings = *solution.warnings, *check_graph(solution, labels), *common
    if isinstance(design.basis, WaveBasis):
        # Plots and tables then show one period of a kernel that repeats.
        distances = [r % design.basis.period for r in distances]
    # Many quantiles are quicker to take from sorted values.
    quantiles = [
        np.quantile(np.sort(r) if len(r) else 0, np.linspace(0, 1, 101)) for r in distances
    ]
    stimulus = as_stimulus(solution.residuals)
    result = FitResult(
        dynamics=dynamics,
        graph_se=graph_se,
        strength=strength,
        coef_cov=to_basis[:, None] @ covariance @ to_basis[:, None].swapaxes(2, 3),
        distance_quantiles=np.reshape(quantiles, (-1, 101)),
        roles=find_roles(types),
        agents=list(data.agents),
        dimension=steps.dimension,
        dt=data.dt,
        diagnostics=with_warnings(diagnostics, warnings),
        order=steps.order,
        stimulus=stimulus and replace(stimulus, gains=stimulus.gains[places]),
    )
    return result, assessment
