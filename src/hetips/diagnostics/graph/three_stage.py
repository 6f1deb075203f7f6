"""The three-stage method's result as a solution, with what went wrong on the way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hetips.core.clustering import Outcome
from hetips.core.factorization import solve_scales
from hetips.core.refinement import refine
from hetips.core.sensing.problem import Sensing, sense
from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Ints
from hetips.core.three_stage import Stages
from hetips.data.verdict import Diagnostic
from hetips.diagnostics.graph.chance import assess_chance
from hetips.diagnostics.graph.heldout import hold_out
from hetips.diagnostics.graph.solution import Estimate, Solution, find_blind
from hetips.diagnostics.graph.standard_errors import standard_errors
from hetips.diagnostics.heldout import HeldOut
from hetips.regression.design import Design
from hetips.regression.edge_residuals import find_residuals
from hetips.regression.gauss_newton import gauss_newton

# A fit of Z has more parameters than the final structure, so it should not be much closer.
_LOST_FIT = 1.5


def conclude(
    design: Design, sensing: Sensing, stages: Stages, known: Known
) -> tuple[Estimate, Solution]:
    steps, low_rank = design.steps, stages.low_rank
    nothing = np.zeros(sensing.candidates.shape, dtype=int)
    found = Structure(1.0 * nothing, nothing, np.zeros((sensing.size, 0)))
    unclassified = sensitivity = None
    if stages.refinement is not None:
        found = stages.refinement.structure
        if known.graph is None and known.coef is None:
            sensitivity = solve_scales(found.graph, found.types, found.n_types).sensitivity
    elif low_rank is not None:
        unclassified = low_rank.embedding
    if known.coef is not None:
        found = replace(found, coef=known.coef)

    residuals = find_residuals(design, sensing.agents, found)
    n_parameters = int(np.count_nonzero(found.types)) * (known.graph is None)
    n_parameters += found.coef.size * (known.coef is None)
    variance = sensing.variance(residuals.squares.sum(), n_parameters)

    def refit(train: Design, agents: Ints) -> Structure:
        """Algorithm 5 on the training steps; the types stay as all the data chose them."""
        partial = len(agents) < steps.n_agents
        held = replace(known, coef=found.coef) if partial else known
        on_edges = sense(train, found.types > 0, agents)
        return refine(on_edges, found, held, max_iter=10).structure

    correlation, z0 = residuals.correlation, stages.thresholds.z0 or 0.0
    newton = gauss_newton(design, sensing.agents, found, known)
    errors = standard_errors(newton, found, variance * correlation, None, sensitivity)
    return Estimate(found, *errors), Solution(
        design,
        found.types > 0,
        residuals,
        n_parameters,
        correlation,
        hold_out(design, refit) if found.types.any() else HeldOut(),
        list(_warnings(sensing, stages, variance)),
        assess_chance(design, found, 0.0, 0.0, z0 if known.support is None else 0.0),
        blind=find_blind(sensing),
        unclassified=unclassified,
    )


def _warnings(sensing: Sensing, stages: Stages, variance: float) -> Iterator[Diagnostic]:
    outcome, low_rank = stages.clustering.outcome, stages.low_rank
    if outcome is not Outcome.SUCCESS:
        yield Diagnostic(
            "failed",
            f"Classification failed ({outcome.value}). {outcome.advice} There is no graph or "
            "kernel to report; predictions come from the estimate of Z.",
        )
    if stages.scales is not None and not stages.scales.determined:
        yield Diagnostic(
            "ambiguous",
            "Rows of unit norm do not determine the kernels' scales (the matrix A lacks rank, or "
            "asks for a negative η). Only the product of each weight and its kernel is meaningful.",
        )
    if low_rank is None:
        return
    n_unknowns = low_rank.coef.shape[1] * int(sensing.candidates.sum())
    rounding = 1e-9 * sensing.variance(sensing.energy, 0)
    if sensing.n_equations < 1.2 * n_unknowns:
        yield Diagnostic(
            "too-few",
            f"There is too little data for the sensing stage: {sensing.n_equations} equations for "
            f'{n_unknowns} unknowns. Add runs, pass n_types, or use method="joint".',
        )
    elif outcome is Outcome.SUCCESS and variance > _LOST_FIT * low_rank.variance + rounding:
        yield Diagnostic(
            "approximate",
            "The classified model fits much worse than the estimate of Z did: types or edges may "
            'be wrong, or the rows may not have unit norm. Try method="joint".',
        )
