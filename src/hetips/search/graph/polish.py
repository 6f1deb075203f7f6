"""A last step with the edges held: kernels in the whole basis, and shared own motion with them."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.regression.coordinates import carry_over
from hetips.regression.design import Design
from hetips.regression.features import count_parts
from hetips.regression.gauss_newton import GaussNewton, gauss_newton
from hetips.regression.narrowing import is_narrowed, step_shared, widened
from hetips.regression.residuals import Residuals, find_residuals
from hetips.regression.scores import DECISIVE
from hetips.regression.shared import fit_shared
from hetips.search.graph.state import State


@dataclass(frozen=True)
class Polished:
    """A structure in the coordinates of ``design``, with its kernels' prior precision.

    ``tangent`` is the one that the last step was taken along, if one was.
    """

    design: Design
    structure: Structure
    prior: Floats
    residuals: Residuals
    newton: GaussNewton | None = None


def polish(state: State) -> Polished:
    """The state's own sensor and structure, unless the search had to leave something out."""
    working, best, known = state.problem.design, state.best, state.objective.known
    design = widened(working) if is_narrowed(working) else working
    n_parts = count_parts(working.steps, working.basis)
    whole = design is working and n_parts == 1 and not design.own and design.steps.shared is None
    if not best.n_types or whole:
        return _unpolished(state)

    structure = replace(best.structure, coef=carry_over(best.structure.coef, working, design))
    stepped = step_held(design, state.agents, structure, known, best.variance)
    # Where the data hardly fix the kernels, one linear step can overshoot.
    loss = (stepped.residuals.weighted_sum(stepped.design) - best.residual) / best.variance
    return _unpolished(state) if loss > DECISIVE * best.n_parameters else stepped


def step_held(
    design: Design, agents: Ints, structure: Structure, known: Known, variance: float
) -> Polished:
    """One step of weights, kernels, own and shared motion."""
    newton = gauss_newton(design, agents, structure, known)
    design, coef, prior, change = step_shared(design, newton, structure.coef, variance)
    structure = Structure(_follow(structure.graph, newton, change), structure.types, coef)
    residuals = find_residuals(design, agents, structure)
    if design.steps.shared is not None:
        if design.factors is not None:
            residuals = residuals.scaled(design.factors[:, agents].T)
        shared = fit_shared(design, agents, residuals.values)
        design = replace(design, steps=replace(design.steps, shared=shared))
        residuals = find_residuals(design, agents, structure)
    return Polished(design, structure, prior, residuals, newton)


def _unpolished(state: State) -> Polished:
    design, best = state.problem.design, state.best
    residuals = (
        state.residuals
        if state.loose is best
        else find_residuals(design, state.agents, best.structure)
    )
    return Polished(design, best.structure, best.penalty, residuals)


def _follow(graph: Floats, newton: GaussNewton, change: Floats) -> Floats:
    """The weights after the shared unknowns have changed. An edge keeps a little of its own."""
    graph = graph.copy()
    for each in newton.eliminations:
        weights = graph[each.agent, each.sources]
        moved = weights + each.response @ np.append(change, -1)
        graph[each.agent, each.sources] = np.maximum(moved, weights / 100)
    return graph
