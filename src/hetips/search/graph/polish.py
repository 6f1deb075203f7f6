"""Steps with the edges held, which move weights, kernels, own and shared motion together."""

from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import lsq_linear

from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.coordinates import carry_over, is_narrowed, with_basis
from hetips.regression.design import Design
from hetips.regression.edge_residuals import EdgeResiduals, find_residuals
from hetips.regression.gauss_newton import GaussNewton, gauss_newton, schur
from hetips.regression.scores import DECISIVE
from hetips.regression.shared import fit_shared
from hetips.search.graph.state import State
from hetips.search.selection.linearization import at_optimum


@dataclass(frozen=True)
class Polished:
    """A structure in the coordinates of ``design``, with its kernels' prior precision.

    ``newton`` are the equations of the last step, from which standard errors follow.
    """

    design: Design
    structure: Structure
    prior: Floats
    residuals: EdgeResiduals
    newton: GaussNewton


def polish(state: State) -> Polished:
    """A last step in the whole basis, if the search had to hold anything that can move."""
    working, best, known = state.design, state.best, state.objective.known
    design = with_basis(working, working.basis) if is_narrowed(working) else working
    held = design is not working or len(design.terms) > 1 or design.own or design.steps.shared
    if best.n_types and held:
        state.drop_residuals()
        structure = replace(best.structure, coef=carry_over(best.structure.coef, working, design))
        stepped = step_held(design, state.agents, structure, known, best.variance)
        # In a nearly exact fit, rounding can send the step far along what the data hardly fix.
        if (
            stepped.residuals.total
            < 2 * best.residual + DECISIVE * structure.coef.size * best.variance
        ):
            return stepped
        residuals = find_residuals(design, state.agents, structure)
        return replace(stepped, design=design, structure=structure, residuals=residuals)
    found, residuals = best.structure, state.best_residuals
    if not best.n_types or known.graph is not None or known.coef is not None:
        newton = gauss_newton(working, state.agents, found, known)
    else:
        newton = reduce(add, state.objective.sensing.map(partial(at_optimum, structure=found)))
    return Polished(working, found, best.penalty, residuals, newton)


def step_held(
    design: Design, agents: Ints, structure: Structure, known: Known, variance: float
) -> Polished:
    """One Gauss-Newton step, after which any shared motion is fitted anew."""
    newton = gauss_newton(design, agents, structure, known)
    design, coef, prior, change = newton.step(design, variance)
    structure = Structure(newton.follow(structure.graph, change), structure.types, coef)
    residuals = find_residuals(design, agents, structure)
    if design.steps.shared is not None:
        design = design.like(residuals := fit_shared(residuals))
    return Polished(design, structure, prior, residuals, newton)


def fit_columns(
    state: State,
    design: Design,
    columns: Floats,
    variance: float,
    bounds: tuple[ArrayLike, ArrayLike] = (-1, 1),
    least: float = 0.0,
) -> Floats:
    """Coefficients for further ``columns`` (P, steps, N, d), with the rest of the fit free to move.

    They have a standard normal prior within ``bounds``, and are zero unless together they lower the
    score decisively, and the sum of squares by at ``least`` so much.
    """
    fit, count = state.loose, len(columns)
    newton = gauss_newton(design, state.agents, fit.structure, state.known, list(columns))
    matrix = newton.without_kernels(fit.variance * fit.penalty)
    matrix = schur(matrix, np.arange(len(matrix) - count - 1), slice(-count - 1, None))[0]
    values, axes = np.linalg.eigh(matrix[:-1, :-1] / variance)
    roots, moments = np.sqrt(np.maximum(values, 0) + 1), matrix[:-1, -1] / variance
    target = moments @ axes / roots
    found = lsq_linear((axes * roots).T, target, bounds, method="bvls")
    gain = target @ target - 2 * found.cost
    return np.asarray(found.x * (gain > max(DECISIVE, least / variance)))
